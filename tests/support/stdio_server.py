"""Measures through a build of tests/firmware/stdio_server.c."""

import os
import subprocess
import tty

from cross.builds import ROOT

SERVER_PROGRAM = ROOT / "tests/firmware/stdio_server.c"


def assert_measures(program, bench):
    line, port = os.openpty()
    tty.setraw(port)
    with subprocess.Popen([program], stdin=line, stdout=line) as server:
        try:
            work = "--code gsm --algorithm lazy --frame-bits 200 --ebn0 4"
            (row,) = bench(f"--port {os.ttyname(port)} {work} --json")
        finally:
            server.kill()
            os.close(line)
            os.close(port)
    assert row["matches_host"] is True
