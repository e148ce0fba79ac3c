"""Runs that are killed, or run out of disk, and then resumed."""

import os
import signal

import numpy as np
import pytest

from tests.cli.commands import column, finished, rows, shellmodel, started, summary, wait_for_rows

LOADS = [step / 100 for step in range(1, 51)]

# Files may not grow past the given size once the third row has converged, as on a disk that has filled up.
FILLING = """
import resource
from shellmodel.cli import main, progress
def reached(self, path, *state):
    if len(path) == 3:
        resource.setrlimit(resource.RLIMIT_FSIZE, (2000, resource.RLIM_INFINITY))
progress.Progress.reached = reached
main()
"""

FAULTY = """
from shellmodel.cli import main, progress
def iterated(self, *state):
    if self._comm.rank > 0:
        raise KeyError("planted")
progress.Progress.iterated = iterated
main()
"""


@pytest.fixture
def long_run(bulge, tmp_path):
    return ("run", *bulge, "--set", f"loading.values={LOADS}", "--out", tmp_path, "--resume")


def assert_unbroken(folder, solved):
    assert column(folder / "path.csv", "load").tolist() == LOADS
    energy = column(folder / "path.csv", "energy")[[0, 4, 19, 49]]
    np.testing.assert_allclose(energy, column(solved / "path.csv", "energy")[1:], rtol=1e-6)
    assert sorted(file.name for file in folder.glob("shapes/*")) == [f"shape_{row:04}.vtu" for row in range(50)]
    assert summary(folder)["converged"] is True


def test_signals_lose_and_repeat_no_row(long_run, solved, tmp_path):
    kept = []
    for ranks, number, status in ((2, signal.SIGTERM, 3), (1, signal.SIGKILL, -9), (3, signal.SIGINT, 3)):
        with started(*long_run, ranks=ranks) as process:
            wait_for_rows(process, tmp_path, len(kept) + 2)
            process.send_signal(number)
            _, log = finished(process, status)
        assert log.count(f"interrupted by {number.name}") == (status == 3)
        assert summary(tmp_path)["converged"] is False
        assert rows(tmp_path / "path.csv")[: len(kept)] == kept
        kept = rows(tmp_path / "path.csv")
    shellmodel(*long_run)
    assert rows(tmp_path / "path.csv")[: len(kept)] == kept
    assert_unbroken(tmp_path, solved)


def test_a_full_disk_stops_all_ranks_with_one_message(long_run, solved, tmp_path):
    _, log = shellmodel(*long_run, ranks=2, start=("-c", FILLING), status=3)
    assert log.count("cannot write") == 1
    assert column(tmp_path / "path.csv", "load").tolist() == LOADS[:3]
    assert not list(tmp_path.rglob("*.partial"))
    shellmodel(*long_run)
    assert_unbroken(tmp_path, solved)


def test_a_live_run_keeps_others_out(long_run, tmp_path):
    with started(*long_run) as process:
        wait_for_rows(process, tmp_path, 1)
        os.kill(process.pid, signal.SIGSTOP)
        assert "another run" in shellmodel(*long_run, status=2)[1]


def test_a_fault_on_some_ranks_ends_all_with_one_message(long_run):
    _, log = shellmodel(*long_run, ranks=3, start=("-c", FAULTY), status=1)
    assert log.count("planted") == 1
