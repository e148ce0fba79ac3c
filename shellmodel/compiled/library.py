"""A cache of shared libraries that any number of jobs can fill at once.

Each job builds in a folder of its own and renames the result into place. There is no lock to wait for or to leave
behind, and a library is either whole or absent.
"""

import ctypes
import hashlib
import os
import platform
import shlex
import shutil
import subprocess
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from shellmodel.errors import InputError

# Not -ffast-math: a state that a material cannot reach must stay NaN.
_FLAGS = ("-std=c11", "-g0", "-shared", "-fPIC", "-fno-math-errno", "-freciprocal-math", "-ffp-contract=fast")
_NATIVE = ("-march=native",) if platform.machine() == "x86_64" else ()


def cache_folder() -> Path:
    if folder := os.environ.get("SHELLMODEL_CACHE"):
        return Path(folder)
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "shellmodel"


def load(name: str, identity: str, source: Callable[[], str], *options: str) -> ctypes.CDLL:
    """The library built from `source()`, which is called only if nothing of this `identity` is cached."""
    flags = (*_FLAGS, *_NATIVE, *options)
    digest = hashlib.sha256(repr((identity, flags, _processor())).encode()).hexdigest()
    file = cache_folder() / f"{name}_{digest[:24]}.so"
    try:
        return ctypes.CDLL(str(file.absolute()))
    except OSError:  # absent, or cut short by a crash of the machine
        _build(file, source(), flags)
    return ctypes.CDLL(str(file.absolute()))


@cache
def load_loops(*files: Path, **sizes: int) -> ctypes.CDLL:
    """The library of these C files, joined, with `sizes` known to the compiler."""
    source = "".join(f"#define {name} {size}\n" for name, size in sizes.items())
    source += "".join(file.read_text(encoding="utf-8") for file in files)
    return load(files[-1].stem, source, lambda: source, "-O3")


def call(function: Any, *arguments: Any) -> None:
    """Calls a C function with integers as long, floats as double, arrays as pointers and None as NULL."""
    function.restype = None
    function(*map(_to_c, arguments))


def _to_c(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        if not value.flags.c_contiguous or value.dtype not in (np.float64, np.int32):
            raise TypeError(f"C loops take contiguous arrays of float64 or int32, not {value.dtype} {value.strides}")
        return ctypes.c_void_p(value.ctypes.data)
    if isinstance(value, int):
        return ctypes.c_long(value)
    return ctypes.c_double(value) if isinstance(value, float) else value


def _build(file: Path, source: str, flags: tuple[str, ...]) -> None:
    compiler = shlex.split(os.environ.get("CC") or "cc")
    if shutil.which(compiler[0]) is None:
        raise InputError(f"the C compiler {compiler[0]!r} was not found. Install one, or name it in the variable CC.")
    try:
        file.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix="build_", dir=file.parent, ignore_cleanup_errors=True) as folder:
            Path(folder, "code.c").write_text(source, encoding="utf-8")
            command = [*compiler, *flags, "code.c", "-o", "code.so", "-lm"]
            result = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
            if result.returncode:
                raise InputError(f"the C compiler failed; name another in the variable CC.\n{result.stderr[-1500:]}")
            with Path(folder, "code.so").open("rb") as built:
                os.fsync(built.fileno())
            Path(folder, "code.so").replace(file)
    except OSError as error:
        raise InputError(
            f"cannot write compiled code to {file.parent}: {error.strerror}. Name another folder in SHELLMODEL_CACHE."
        ) from None


@cache
def _processor() -> str:
    """What the processor can do, since the nodes of a cluster may differ and share one cache."""
    try:
        with open("/proc/cpuinfo", encoding="utf-8") as lines:
            return next((line for line in lines if line.startswith(("flags", "Features"))), platform.machine())
    except OSError:
        return platform.machine() + platform.processor()
