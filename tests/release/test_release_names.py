"""Every name that a release made public is still there, and is used in the same way."""

from pinning import RELEASES, ROOT, c_names, commands, each_release, read

import lazyfec


def lost(old, new):
    missing = [key for key in old if key not in new]
    return missing + [
        f"{key}: {fact}" for key in old for fact in old[key] if fact not in new.get(key, [fact])
    ]


def test_a_release_is_pinned_and_none_is_newer_than_this_one():
    def number(version):
        return [int(part) for part in version.split(".")]

    assert max(number(folder.name) for folder in RELEASES) <= number(lazyfec.__version__)


@each_release
def test_c_declarations_are_kept_and_link(release, tmp_path):
    old, new = read(release / "c.json"), c_names.describe(ROOT, tmp_path)
    for key, meaning in old.items():
        is_struct = isinstance(meaning, list)
        assert (new[key][: len(meaning)] if is_struct else new[key]) == meaning, key


@each_release
def test_build_options_targets_and_boards_are_kept(release):
    assert lost(read(release / "scons.json"), c_names.build_choices(ROOT)) == []


@each_release
def test_commands_arguments_and_options_are_kept(release):
    old, new = read(release / "commands.json"), commands.options()
    assert lost(old, new) == []
    added = [key for key in new if key not in old and " -" in key and key.split(" -")[0] in old]
    assert [key for key in added if "optional" not in new[key]] == []


@each_release
def test_the_names_that_options_take_are_kept(release, tmp_path):
    old = read(release / "choices.json")
    assert {line: commands.known(line, values, tmp_path) for line, values in old.items()} == old
