"""Runs the command line as a user does."""

import csv
import json
import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import numpy as np

TIMEOUT = 300
COARSE = ("--set", "mesh.size=0.25")


def command(*arguments, ranks=1, start=("-m", "shellmodel")):
    launcher = [Path(sys.executable).with_name("mpiexec"), "-n", ranks] if ranks > 1 else []
    return [str(part) for part in (*launcher, sys.executable, *start, *arguments)]


@contextmanager
def started(*arguments, ranks=1, start=("-m", "shellmodel"), **options):
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | options
    launch = command(*arguments, ranks=ranks, start=start)
    with subprocess.Popen(launch, text=True, start_new_session=True, **options) as process:
        try:
            yield process
        finally:
            if process.poll() is None:
                with suppress(ProcessLookupError):
                    os.killpg(process.pid, signal.SIGKILL)


def finished(process, status):
    """Its standard output and standard error."""
    out, error = process.communicate(timeout=TIMEOUT)
    assert process.returncode == status, f"status {process.returncode}\n{out}\n{error}"
    assert "Traceback" not in (error or "")
    return out, error


def shellmodel(*arguments, status=0, **options):
    with started(*arguments, **options) as process:
        return finished(process, status)


def wait_for_rows(process, folder, count):
    deadline = time.monotonic() + TIMEOUT
    while not ((folder / "path.csv").exists() and len(rows(folder / "path.csv")) >= count):
        assert process.poll() is None, process.communicate()
        assert time.monotonic() < deadline
        time.sleep(0.005)


def rows(file):
    with file.open(encoding="utf-8") as table:
        return list(csv.DictReader(table))


def column(file, name):
    return np.array([float(row[name]) for row in rows(file)])


def summary(folder):
    return json.loads((folder / "summary.json").read_text())


def contents(folder):
    return {file: file.read_bytes() for file in folder.rglob("*") if file.is_file()}
