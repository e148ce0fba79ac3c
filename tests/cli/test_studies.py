"""`sweep` and `compare`."""

from contextlib import ExitStack

import numpy as np
import pytest

from tests.cli.commands import column, contents, finished, rows, shellmodel, started


def test_a_sweep_outlives_a_failed_point_and_skips_what_is_done(bulge, solved, tmp_path):
    vary = ("--vary", "material.k=0.005,1", "--vary", "material.D=0.001")
    sweep = ("sweep", *bulge, "--set", "loading.values=[0.002, 0.5]", "--out", tmp_path)
    shellmodel(*sweep, *vary, ranks=2, status=3)
    points = rows(tmp_path / "points.csv")
    assert [point["status"] for point in points] == ["failed", "done"]
    assert points[0]["reason"]
    last = rows(tmp_path / "sweep.csv")[-1]
    assert list(last) == ["material.k", "material.D", *rows(solved / "path.csv")[0]]
    assert (last["material.k"], last["material.D"], last["load"]) == ("1", "0.001", "0.5")
    assert float(last["energy"]) == pytest.approx(column(solved / "path.csv", "energy")[-1], rel=1e-6)

    before = contents(tmp_path)
    assert "skipping 1 point" in shellmodel(*sweep, *vary, "--task", "1")[1]
    assert "--vary" in shellmodel(*sweep, "--vary", "material.k=1,2", status=2)[1]
    assert "mesh.degree" in shellmodel(*sweep, *vary, "--set", "mesh.degree=3", status=2)[1]
    assert contents(tmp_path) == before


def test_array_tasks_fill_one_table_and_a_rerun_does_the_rest(bulge, tmp_path):
    sweep = ("sweep", *bulge, "--vary", "material.D=0.001,0.002,0.004", "--out", tmp_path)
    with ExitStack() as stack:
        tasks = [stack.enter_context(started(*sweep, "--task", task, ranks=ranks)) for task, ranks in ((0, 1), (2, 2))]
        for task in tasks:
            finished(task, 0)
    assert column(tmp_path / "sweep.csv", "material.D").tolist() == [0.001] * 5 + [0.004] * 5
    (tmp_path / "point_0000" / "summary.json").unlink()  # as if killed just after its last checkpoint
    log = shellmodel(*sweep)[1]
    assert ("point 0: load" in log, "point 1: load" in log, "point 2" in log) == (False, True, False)
    volumes = column(tmp_path / "sweep.csv", "volume").reshape(3, 5)
    assert (np.diff(volumes, axis=0) < 0).all()


def test_a_sweep_checks_every_value_first(bulge, tmp_path):
    _, error = shellmodel("sweep", *bulge, "--vary", "material.k=1,2,-3", "--out", tmp_path / "a", status=2, ranks=2)
    assert error.count("material.k") == 1
    assert not list(tmp_path.iterdir())


def test_compare_finds_the_lattice_approaching(cases, tmp_path):
    compare = (
        "compare",
        cases / "bulge.toml",
        "--set",
        "loading.values=[0.2]",
        "--set",
        "mesh.size=0.0625",
        "--out",
        tmp_path,
    )
    (refusal,) = shellmodel(*compare, "--spacing", "0.125,7", status=2)[1].splitlines()
    assert "coarse" in refusal
    out, _ = shellmodel(*compare, "--spacing", "0.03125,0.125,0.0625", ranks=2)
    table = [row for row in rows(tmp_path / "compare.csv") if row["quantity"] == "volume"]
    assert list(table[0]) == ["spacing", "load", "quantity", "lattice", "continuum", "relative_difference"]
    spacing, lattice, continuum, difference = (
        np.array([float(row[name]) for row in table])
        for name in ("spacing", "lattice", "continuum", "relative_difference")
    )
    np.testing.assert_allclose(difference, abs(lattice / continuum - 1), rtol=1e-6)
    order = np.polyfit(np.log(spacing), np.log(difference), 1)[0]
    assert order > 0.8
    assert out.count(f"volume: observed order {order:.2f}") == 1
    assert (tmp_path / "compare.png").exists()
    assert "--overwrite" in shellmodel(*compare, "--spacing", "0.125", status=2)[1]
