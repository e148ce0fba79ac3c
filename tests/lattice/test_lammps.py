import numpy as np
import pytest

from shellmodel.errors import InputError
from shellmodel.lattice import Lattice, write_lammps
from shellmodel.material.bonds import Harmonic, LennardJones, Morse
from tests.lattice.builders import BONDS, crumple, first_side, rhombus

FLAT, TRIANGLES = rhombus(5)
REST, CRUMPLED = crumple(FLAT, 0.06, seed=1), crumple(FLAT, 0.12, seed=2)


@pytest.fixture
def lammps():
    pytest.importorskip("mpi4py.MPI", reason="the lammps wheel needs an MPI library to be loaded first")
    module = pytest.importorskip("lammps", reason="the cross-check needs the lammps wheel")
    with module.lammps(cmdargs=["-log", "none", "-screen", "none", "-nocite"]) as instance:
        yield instance


def assert_repeats(lammps, lattice, x, file):
    script = write_lammps(lattice, x, file)
    assert script == "".join(line[2:] for line in file.read_text().splitlines(True) if line.startswith("# "))
    lammps.commands_string(script)
    energy, gradient = lattice.energy_and_gradient(x)
    forces = np.reshape(lammps.gather_atoms("f", 1, 3), (-1, 3))
    assert abs(lammps.get_thermo("pe") / energy - 1) < 1e-9
    assert np.abs(forces + gradient).max() < 1e-9 * np.abs(gradient).max()


@pytest.mark.parametrize(("length", "k"), [(1.0, 1.3), (1e-7, 1e-5)], ids=["bare", "si"])
@pytest.mark.parametrize("rest_curvature", ["flat", "reference"])
@pytest.mark.parametrize("bond", [Harmonic, lambda k: Morse(k, 0.8), LennardJones], ids=["harmonic", "morse", "lj"])
def test_lammps_repeats_the_energy_and_forces(lammps, tmp_path, bond, rest_curvature, length, k):
    D = 0.01 * k * length**2
    lattice = Lattice(length * REST, TRIANGLES, bond(k), D, rest_curvature=rest_curvature, boundary_weight=0.5)
    assert_repeats(lammps, lattice, length * CRUMPLED, tmp_path / "patch.data")


def test_a_flat_triangle_with_no_hinge_under_an_awkward_name(lammps, tmp_path):
    lattice = Lattice(FLAT, TRIANGLES[:1], Harmonic(1.0), 1.0)
    assert_repeats(lammps, lattice, 1.2 * FLAT, tmp_path / "it's $5 #1.data")


@pytest.mark.parametrize(
    ("change", "key"),
    [
        ({"bond": BONDS["wlc_pow"]}, "material.bond"),
        ({"bond": lambda s: (s - 1) ** 2}, "material.bond"),
        ({"local_area_modulus": 1.0}, "material.local_area_modulus"),
        ({"clamped_edges": first_side(5)}, "clamped_edges"),
    ],
)
def test_what_lammps_cannot_express_is_refused(tmp_path, change, key):
    lattice = Lattice(REST, TRIANGLES, **{"bond": Harmonic(1.0), "D": 1.0, **change})
    with pytest.raises(InputError, match=key):
        write_lammps(lattice, REST, tmp_path / "patch.data")
    assert not list(tmp_path.iterdir())


def test_a_missing_folder_is_named(tmp_path):
    with pytest.raises(InputError, match="absent"):
        write_lammps(Lattice(REST, TRIANGLES, Harmonic(1.0), 1.0), REST, tmp_path / "absent" / "patch.data")
