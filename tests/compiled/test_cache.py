import os
import signal
import sys
import time
from contextlib import ExitStack

import pytest

import shellmodel as sm
from shellmodel.compiled import library
from tests.cli.commands import finished, started

JOB = """
import ctypes, numpy as np
from shellmodel.compiled.kernel import compile_kernel
kernel = ctypes.CFUNCTYPE(None, ctypes.c_long, ctypes.c_void_p, ctypes.c_void_p)(
    compile_kernel("cube", lambda v, data: data[0] * v[0] ** 3, 1, 1).value
)
arguments, jet = np.array([2.0, 5.0]), np.zeros(3)
kernel(2, arguments.ctypes.data, jet.ctypes.data)
print(*jet)
"""


def job(cache, **variables):
    return started(start=("-c", JOB), env=os.environ | {"SHELLMODEL_CACHE": str(cache)} | variables)


def test_a_killed_compile_blocks_none_of_four_jobs_that_start_together(tmp_path):
    cache, compiler = tmp_path / "cache", tmp_path / "slow.py"
    compiler.write_text("import time; open('code.so', 'w').write('half'); time.sleep(100)")
    with job(cache, CC=f"{sys.executable} {compiler}") as victim:
        while not list(cache.glob("*/code.so")):
            assert victim.poll() is None
            time.sleep(0.01)
        os.killpg(victim.pid, signal.SIGKILL)
    with ExitStack() as stack:
        jobs = [stack.enter_context(job(cache)) for _ in range(4)]
        assert [finished(each, 0)[0] for each in jobs] == ["40.0 60.0 60.0\n"] * 4
    assert len(list(cache.glob("*.so"))) == 1


def test_other_constants_need_no_compile(monkeypatch):
    def energy(k, D, width):
        problem = sm.Problem(sm.icosahedron(width), sm.Network(sm.Harmonic(k), D=D), mesh_size=width / 2)
        return sm.simulate(problem)["energy"][0]

    first = energy(1.0, 0.01, 1.0)
    monkeypatch.setenv("CC", "no-such-compiler")
    assert energy(3.0, 0.12, 2.0) == pytest.approx(12 * first, rel=1e-8)


def test_a_missing_compiler_is_named(monkeypatch, tmp_path):
    monkeypatch.setenv("CC", "no-such-compiler")
    monkeypatch.setenv("SHELLMODEL_CACHE", str(tmp_path))
    with pytest.raises(sm.InputError, match="no-such-compiler"):
        library.load("nothing", "", lambda: "")
