"""The multifrontal factors, against dense algebra and against MUMPS."""

import dataclasses
import os
import shlex

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

import shellmodel as sm
from shellmodel.compiled import compiler
from shellmodel.runtime import alone
from shellmodel.solve.linear.frontal import elimination
from tests.cli.commands import shellmodel
from tests.known import bundled
from tests.solve.on_ranks import compare

BULGE = dataclasses.replace(bundled("bulge"), mesh_size=0.125, loads=[0.01, 0.2])


@given(st.integers(0, 99), st.integers(4, 80), st.integers(1, 5), st.integers(1, 4), st.integers(4, 80))
@example(0, 150, 5, 4, 150)  # a front with several passes of pivots
def test_solutions_and_negative_pivots_are_those_of_dense_algebra(seed, nodes, per_node, width, reach):
    compare(alone(), seed, nodes, per_node, width, reach)


@pytest.mark.parametrize("ranks", [2, 3, 7])
def test_so_they_are_on_several_ranks(ranks):
    assert shellmodel(start=("-m", "mpi4py", "-m", "tests.solve.on_ranks"), ranks=ranks)[0].strip() == "agreed"


def test_and_on_a_processor_with_narrower_registers():
    start = ("-m", "tests.solve.on_ranks")
    assert (
        shellmodel(start=start, env=os.environ | {"CC": f"{shlex.join(compiler._command())} -U__AVX512F__"})[0].strip()
        == "agreed"
    )


def test_mumps_gives_the_same_path():
    ours, theirs = sm.simulate(BULGE), sm.simulate(BULGE, petsc_options="-pc_factor_mat_solver_type mumps")
    assert ours["potential"] == pytest.approx(theirs["potential"], rel=1e-9, abs=0)


def test_a_lack_of_memory_stops_the_solve(monkeypatch):
    def fail(_count):
        raise MemoryError

    monkeypatch.setattr(elimination, "_aligned", fail)
    with pytest.raises(sm.SolverStopped, match="out of memory: use a larger mesh"):
        sm.simulate(BULGE)
