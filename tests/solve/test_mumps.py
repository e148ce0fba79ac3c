"""What PETSc's errors are blamed on."""

import dataclasses

import pytest

import shellmodel as sm
from shellmodel.runtime.petsc import PETSc
from shellmodel.solve.linear.frontal import factor
from shellmodel.solve.linear.mumps import MumpsFactor
from tests.known import bundled

PROBLEM = dataclasses.replace(bundled("bulge"), mesh_size=0.5, loads=[0.01])


@pytest.mark.parametrize("options", ["-ksp_type nosuch", "-mat_mumps_icntl_7 many"])
def test_a_bad_option_is_named(options):
    with pytest.raises(sm.InputError, match=f"refused the options {options} .*: .*{options.split()[1]}"):
        sm.simulate(PROBLEM, petsc_options=options)


@pytest.mark.parametrize(
    ("number", "options", "cause"),
    [(55, "-ksp_rtol 0.1", "out of memory"), (76, "-ksp_rtol 0.1", "76"), (63, "", "63")],
)
def test_other_errors_are_not_blamed_on_options(monkeypatch, number, options, cause):
    def fail(*_):
        raise PETSc.Error(number)

    monkeypatch.setattr(MumpsFactor, "_apply", fail)
    monkeypatch.setattr(factor, "_MOST_RANKS", 0)
    with pytest.raises(sm.SolverStopped, match=cause) as stop:
        sm.simulate(PROBLEM, petsc_options=options)
    assert "option" not in str(stop.value)
