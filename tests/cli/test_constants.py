"""`fit`, `identify` and `run --check-mesh`."""

import json
import math
import shutil

import pytest

from shellmodel.case.scalars import read_scalars
from shellmodel.errors import InputError
from shellmodel.results.uncertainty import plus_minus
from tests.cli.commands import column, contents, shellmodel, summary

CASE = """
surface = { shape = "icosahedron", edge = "2 um" }
material = { k = "10 uN/m", D = "2e-18 J" }
loading = { kind = "tweezers", grip_fraction = 0.1, values = ["0 pN", "1 pN", "3 pN", "6 pN"] }
mesh = { size = "1 um" }
"""


@pytest.fixture(scope="module")
def pulled(tmp_path_factory):
    """A case, and a table of its computed axial diameters with transverse ones that are wrong."""
    folder = tmp_path_factory.mktemp("pulled")
    (folder / "case.toml").write_text(CASE)
    shellmodel("run", folder / "case.toml", "--out", folder / "run")
    points = zip(
        *(column(folder / "run" / "path.csv", name) for name in ("load [pN]", "axial_diameter [um]")), strict=True
    )
    lines = [f"{force},{1000 * diameter},10,1" for force, diameter in points]
    header = "force [pN],axial_diameter [nm],axial_diameter_error [nm],transverse_diameter [um]"
    (folder / "data.csv").write_text("\n".join([header, *reversed(lines)]))
    return folder / "case.toml", folder / "data.csv"


def test_a_fit_is_the_same_on_two_ranks_and_is_never_overwritten(pulled, tmp_path):
    command = (
        "fit",
        *pulled,
        "--free",
        "K,bending_modulus",
        "--columns",
        "axial_diameter",
        "--set",
        "material.k=30uN/m",
    )
    records = []
    for ranks in (1, 2):
        shellmodel(*command, "--out", tmp_path / str(ranks), ranks=ranks)
        records.append(json.loads((tmp_path / str(ranks) / "fit.json").read_text())["parameters"])
    for name, true, unit in (("k", 10, "uN/m"), ("bending_modulus", math.sqrt(3) * 1e-18, "J")):
        assert (records[0][name]["value"] / true, records[0][name]["unit"]) == (pytest.approx(1, rel=2e-3), unit)
        for key in ("value", "stderr"):
            assert records[1][name][key] / records[0][name][key] == pytest.approx(1, rel=1e-6)
    assert abs(column(tmp_path / "1" / "fit.csv", "residual [um]")).max() < 1e-3
    before = contents(tmp_path)
    assert "--overwrite" in shellmodel(*command, "--out", tmp_path / "1", status=2)[1]
    assert contents(tmp_path) == before


def test_a_fit_that_fails_leaves_no_result(pulled, tmp_path):
    (tmp_path / "fit.csv").write_text("earlier")
    (tmp_path / "data.csv").write_text("force [pN],axial_diameter [um]\n1e5,4\n2e5,5\n")
    out, _ = shellmodel(
        "fit", pulled[0], tmp_path / "data.csv", "--free", "D", "--out", tmp_path, "--overwrite", status=3
    )
    record = json.loads((tmp_path / "fit.json").read_text())
    assert (out, record["converged"], "parameters" in record) == ("", False, False)
    assert not (tmp_path / "fit.csv").exists()


def test_identify_gives_k_and_D_in_the_units_of_the_measurements():
    out, _ = shellmodel("identify", "--area-modulus", "10.392 +- 0.1 uN/m", "--bending-modulus", "1.33e-19 J", "--json")
    k, D = json.loads(out)["parameters"].values()
    assert k == {"value": pytest.approx(12, rel=1e-4), "stderr": pytest.approx(0.2 / math.sqrt(3)), "unit": "uN/m"}
    assert D["value"] / 1.33e-19 == pytest.approx(2 / math.sqrt(3))


def test_identify_refuses_a_crystal(cases):
    arguments = ("--area-modulus", "1", "--buckling-suction", "0.1")
    assert "isotropic" in shellmodel("identify", cases / "aspiration_patch.toml", *arguments, status=2)[1]


@pytest.mark.parametrize(
    "text", ["2 +- 0.1 uN/m", "2 µN/m ± 0.1", "2e-6 N/m +/- 0.1 pN/um", "(2 +- 0.1)e-6 N/m", "2 uN/m +- 5%"]
)
def test_a_measurement_has_many_spellings(text):
    assert read_scalars({"area_modulus": text}).values["area_modulus"] == pytest.approx((2e-6, 1e-7), rel=1e-9, abs=0)


@pytest.mark.parametrize("text", ["2 um", "-2 J", "1.3 +- 0.1e-19 J", "1.3e-19 +- 0.1 J", "1 +- J", "1.3e-19"])
def test_a_doubtful_measurement_is_refused(text):
    with pytest.raises(InputError, match="--bending-modulus"):
        read_scalars({"area_modulus": "1 N/m", "bending_modulus": text})


def test_a_finished_run_can_have_its_mesh_checked(bulge, solved, tmp_path):
    folder = shutil.copytree(solved, tmp_path / "out")
    out, _ = shellmodel("run", *bulge, "--out", folder, "--resume", "--check-mesh", ranks=2)
    volumes, errors = (column(folder / "path.csv", name) for name in ("volume", "volume_error"))
    misses = abs(volumes - [8.98248e-4, 4.44649e-3, 0.0190700, 0.0484470, 0.082708])  # converged, and as NGSolve's
    assert (misses < errors).all() and errors.max() < 5 * misses.max()
    assert summary(folder)["mesh_check"]["complete"] and plus_minus(volumes[-1], errors[-1]) in out
    shellmodel("run", *bulge, "--out", tmp_path / "lattice", "--check-mesh", "--lattice", "0.2", status=2)


def test_a_value_is_written_to_the_place_of_its_error():
    pairs = [(12.0161, 0.0766), (1.678e-19, 5.12e-21), (2299.3, 9.99), (0.5, math.nan)]
    texts = ["12.016 +- 0.077", "1.678e-19 +- 5.1e-21", "2299.3 +- 10", "0.5 +- ?"]
    assert [plus_minus(*pair) for pair in pairs] == texts
