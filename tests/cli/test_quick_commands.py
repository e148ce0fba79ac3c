import json
import math

import numpy as np
import pytest

from shellmodel import __version__
from shellmodel.case import bundled_cases, bundled_text
from tests.cli.commands import shellmodel


def test_help_imports_nothing_heavy():
    out, imports = shellmodel("--help", start=("-X", "importtime", "-m", "shellmodel"))
    assert "sweep" in out
    loaded = {line.rpartition("|")[2].strip() for line in imports.splitlines()}
    assert "typer" in loaded
    assert not loaded & {"numpy", "ufl", "mpi4py", "matplotlib", "pydantic", "pint"}


def test_version_and_usage_errors_are_printed_once():
    assert shellmodel("--version", ranks=2)[0] == f"shellmodel {__version__}\n"
    assert shellmodel("run", "--speed", ranks=3, status=2)[1].count("--speed") == 1


def test_init_lists_and_writes_and_never_overwrites(tmp_path):
    listing = shellmodel("init")[0]
    assert all(name in listing for name in bundled_cases())
    shellmodel("init", "bulge", cwd=tmp_path, ranks=2)
    assert (tmp_path / "bulge.toml").read_text() == bundled_text("bulge")
    (tmp_path / "bulge.toml").write_text("mine")
    assert "exists" in shellmodel("init", "bulge", cwd=tmp_path, status=2)[1]
    assert (tmp_path / "bulge.toml").read_text() == "mine"


def test_moduli_of_a_sphere_come_in_the_units_of_the_case(cases):
    out, _ = shellmodel("moduli", cases / "aspiration_patch_si.toml", "--curvature", "-2,-2,0", "--json")
    found = json.loads(out)
    k, D, R, root = 12e-6, 1.536e-19, 0.5e-6, math.sqrt(3)
    assert found["G12"] == pytest.approx(1e6 * (root * k / 4 + root * D / (3 * R**2)))
    assert found["kappa_H"] / D == pytest.approx(root / 2)
    assert found["M"][0] == pytest.approx(-1e12 * D / (root * R))
    assert [found["units"][name] for name in ("G12", "M", "kappa_H")] == ["uN/m", "pN", "J"]
    in_si = np.array(found["C"]) * np.kron([[1e-6, 1e-12], [1e-12, 1]], np.ones((3, 3)))
    assert 1 / np.linalg.inv(in_si)[2, 2] == pytest.approx(1e-6 * found["G12"], rel=1e-6, abs=0)


def test_a_fluid_says_that_it_is_singular(tmp_path):
    (tmp_path / "fluid.toml").write_text('[material]\nmodel = "helfrich"\nbending_modulus = 2.0\n')
    out, notice = shellmodel("moduli", tmp_path / "fluid.toml", "--json")
    found = json.loads(out, parse_constant=pytest.fail)
    assert (found["G12"], found["singular"], found["kappa_H"]) == (None, True, pytest.approx(2))
    assert "singular" in notice
    assert "undefined" in shellmodel("moduli", tmp_path / "fluid.toml")[0]


@pytest.mark.parametrize(("metric", "fault"), [("1,1,2", "positive definite"), ("1,1", "three")])
def test_a_bad_metric_is_refused(cases, metric, fault):
    out, error = shellmodel("moduli", cases / "bulge.toml", "--metric", metric, "--json", status=2)
    assert (out, error.startswith("error: --metric"), fault in error) == ("", True, True)


def test_mesh_info_keeps_notices_out_of_its_json(tmp_path):
    file = tmp_path / "[bold]corner.off"
    file.write_text("OFF\n4 4 0\n0 0 0\n1 0 0\n0 1 0\n0 0 1\n3 0 2 1\n3 0 1 3\n3 1 2 3\n3 0 2 3\n")
    out, notice = shellmodel("mesh", "info", file, "--json")
    facts = json.loads(out)
    assert (facts["closed"], facts["volume"], facts["inward_triangles"]) == (True, pytest.approx(1 / 6), 1)
    assert notice.count("notice:") == 1
    assert "[bold]corner.off" in shellmodel("mesh", "info", file)[0]
