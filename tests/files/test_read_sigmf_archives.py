"""SigMF recordings that were zipped or trimmed."""

import json
import zipfile

import numpy as np
import pytest
import sigmf

import lazyfec

SOFT = np.random.default_rng(1).integers(-100, 100, 4000).astype(np.int8)


@pytest.fixture
def pair(tmp_path):
    data, meta = tmp_path / "a.sigmf-data", tmp_path / "a.sigmf-meta"
    SOFT.tofile(data)
    recording = sigmf.SigMFFile(data_file=str(data), global_info={"core:datatype": "ci8"})
    recording.add_capture(0)
    recording.add_annotation(500, 1500)
    recording.tofile(str(meta))
    return data, meta


def zipped(files, compression=zipfile.ZIP_DEFLATED):
    path = files[0].with_name("b.sigmf.zip")
    with zipfile.ZipFile(path, "w", compression) as archive:
        archive.writestr("__MACOSX/b/._a.sigmf-meta", "attributes")
        for file in files:
            archive.write(file, f"b/{file.name}")
    return path


def read(path):
    return lazyfec.read_symbols(path).tolist()


@pytest.mark.parametrize("compression", [zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED])
def test_a_zip_archive_is_read(pair, compression):
    assert read(zipped(pair, compression)) == SOFT.tolist()


def test_a_faulty_zip_archive_is_refused(pair):
    with pytest.raises(ValueError, match=r"holds 0 \.sigmf-data files"):
        read(zipped(pair[1:]))
    path = zipped(pair, zipfile.ZIP_STORED)
    whole = path.read_bytes()
    flags = whole.rindex(b"PK\x01\x02") + 8
    for content, message in [
        (whole[:3000], "no zip archive, or is damaged or cut short"),
        (whole.replace(SOFT[:9].tobytes(), bytes(9)), "damaged"),
        (whole[:flags] + b"\1" + whole[flags + 1 :], "encrypted"),
    ]:
        path.write_bytes(content)
        with pytest.raises(ValueError, match=message):
            read(path)


@pytest.mark.parametrize("has_checksum", [False, True])
def test_a_trimmed_recording_is_read_with_a_warning(pair, has_checksum):
    data, meta = pair
    SOFT[:3000].tofile(data)
    if not has_checksum:
        document = json.loads(meta.read_text())
        del document["global"]["core:sha512"]
        meta.write_text(json.dumps(document))
    for path in (meta, zipped(pair)):
        with pytest.warns(UserWarning, match="trimmed.* 2000 samples, and it holds 1500") as caught:
            assert read(path) == SOFT[:3000].tolist()
        assert ("core:sha512" in str(caught[0].message)) == has_checksum
