"""Runs one command under limits on wall time and resident memory. Needs Linux."""

import contextlib
import os
import select
import shutil
import signal
import subprocess
import tempfile
import time
from dataclasses import dataclass, replace
from pathlib import Path
from typing import IO

from solvers import Limits

POLL_SECONDS = 0.05
GNU_TIME = shutil.which("time")


@dataclass(frozen=True)
class Usage:
    seconds: float
    # The kernel's high-water mark. Without GNU time, it is never below the size of this process.
    mebibytes: float
    within_limits: bool


def resident_mebibytes(pid: int) -> float:
    """The memory of a process and its descendants."""
    try:
        pages = int(Path(f"/proc/{pid}/statm").read_text().split()[1])
    except OSError:
        return 0
    children: list[str] = []
    with contextlib.suppress(OSError):
        children = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
    own = pages * os.sysconf("SC_PAGE_SIZE") / 2**20
    return own + sum(resident_mebibytes(int(child)) for child in children)


def run(command: list[str], limits: Limits, output: IO[bytes]) -> Usage:
    """Runs `command` in a process group of its own, on the cores of the calling thread."""
    if not GNU_TIME:
        return watch(command, limits, output)
    with tempfile.NamedTemporaryFile("r") as figure:
        usage = watch([GNU_TIME, "-q", "-f", "%M", "-o", figure.name, *command], limits, output)
        kibibytes = figure.read()
    return replace(usage, mebibytes=int(kibibytes) / 1024) if kibibytes else usage


def watch(command: list[str], limits: Limits, output: IO[bytes]) -> Usage:
    start = time.monotonic()
    process = subprocess.Popen(
        command, stdin=subprocess.DEVNULL, stdout=output, stderr=output, start_new_session=True
    )
    handle = os.pidfd_open(process.pid)
    peak, ended = 0.0, False
    try:
        while not ended and peak <= limits.mebibytes:
            remaining = start + limits.seconds - time.monotonic()
            if remaining <= 0:
                break
            ended = bool(select.select([handle], [], [], min(remaining, POLL_SECONDS))[0])
            peak = max(peak, resident_mebibytes(process.pid))
        seconds = min(time.monotonic() - start, limits.seconds)
    finally:
        os.close(handle)
        with contextlib.suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        _, process.returncode, resources = os.wait4(process.pid, 0)
    peak = max(peak, resources.ru_maxrss / 1024)
    return Usage(seconds, peak, ended and peak <= limits.mebibytes)
