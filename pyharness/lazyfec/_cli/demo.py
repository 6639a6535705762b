"""`lazyfec demo`."""

import numpy as np

import lazyfec
from lazyfec._base.arguments import Bits
from lazyfec._bench.on_host import measure_on_host
from lazyfec._cli import options
from lazyfec._cli.display import show, table
from lazyfec._families.convolutional import Convolutional, ConvolutionalWorkload
from lazyfec._families.simulation import Transmission, noise_deviation, transmit, transmit_random

EXAMPLES = options.examples("lazyfec demo", "lazyfec demo --seed 7")

_MESSAGE = b"Hello from orbit! The cleaner the signal, the less work it takes."
_MESSAGE_EBN0_DB = 4
_SWEEP_EBN0_DB = (2, 4, 6, 10)
_SWEEP_SHAPE = (64, 2048)
_ALGORITHMS = ("viterbi", "lazy", "auto")
_SECONDS_EACH = 0.03


def _message_line(label: str, bits: Bits, sent: Bits) -> str:
    """Show received text, with the damaged characters marked."""
    marked = [
        chr(byte) if byte == original else f"[bold red]{_printable(byte)}[/]"
        for byte, original in zip(np.packbits(bits).tobytes(), np.packbits(sent).tobytes())
    ]
    return f"  [dim]{label:<9}[/]{''.join(marked)}"


def _printable(byte: int) -> str:
    character = chr(byte)
    # Brackets and backslashes would be read as markup.
    return character if " " <= character <= "~" and character not in "[]\\" else "?"


def _show_message(code: lazyfec.Code, seed: int) -> None:
    random = np.random.default_rng(seed)
    bits = np.unpackbits(np.frombuffer(_MESSAGE, np.uint8))
    # Without a code, each symbol has the energy of a whole bit.
    deviation = noise_deviation(code, _MESSAGE_EBN0_DB) * float(code.rate) ** 0.5
    uncoded = (random.normal(1.0 - 2 * bits, deviation) < 0).astype(np.uint8)
    sent = transmit(code, bits[None], _MESSAGE_EBN0_DB, random)
    decoded = lazyfec.Decoder(code).decode(sent.soft[0])
    show(
        f"[bold]A message through noise[/] at Eb/N0 = {_MESSAGE_EBN0_DB} dB\n",
        _message_line("sent", bits, bits),
        _message_line("uncoded", uncoded, bits),
        _message_line("decoded", decoded, bits),
        f"\n  Wrong bits: {np.count_nonzero(uncoded != bits)} without a code, "
        f"[bold]{np.count_nonzero(decoded != bits)}[/] with the CCSDS code (K=7, rate 1/2).\n",
    )


def _sweep_rows(sent: Transmission) -> list[list[str]]:
    wrong_symbols = np.mean(sent.code.encode(sent.bits) != (sent.soft < 0))
    load = ConvolutionalWorkload(Convolutional(sent.code), sent.ebn0_db, sent.bits, sent.soft)
    results = [measure_on_host(load, name, seconds=_SECONDS_EACH) for name in _ALGORITHMS]
    rows = [
        [
            "",
            "",
            result.algorithm,
            str(result.bit_errors),
            f"{result.expansions_per_bit:.2f}",
            f"[green]{1000 / result.per_bit:.0f}[/]",
        ]
        for result in results
    ]
    rows[0][:2] = f"[bold]{sent.ebn0_db:g} dB[/]", f"{wrong_symbols:.2%}"
    return rows


def _show_sweep(code: lazyfec.Code, seed: int) -> None:
    frames, frame_bits = _SWEEP_SHAPE
    show(
        f"[bold]Work follows the noise[/]: {frames} frames of {frame_bits} bits, "
        f"one core, {lazyfec.kernels()[0]} kernel\n"
    )
    rows = [
        row
        for level in _SWEEP_EBN0_DB
        for row in _sweep_rows(transmit_random(code, _SWEEP_SHAPE, level, seed))
    ]
    labels = ["Eb/N0", "wrong symbols", "algorithm"]
    show(table(labels, ["bit errors", "expansions/bit", "Mbit/s"], rows))


def demo(*, seed: options.Seed = 1) -> None:
    """Make a noisy signal, decode it, and show errors and speed."""
    code = lazyfec.Code.named("ccsds")
    _show_message(code, seed)
    _show_sweep(code, seed)
    show("\nNext, a recording of yours: [bold]lazyfec decode pass.s8 -o pass.bin --code ccsds[/]")
