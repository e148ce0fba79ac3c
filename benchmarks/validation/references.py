"""The published tables, which are read where they lie, and the bundled cases."""

from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from shellmodel.case import Case, bundled_text, read_case

ROOT = Path(__file__).parents[2]
SHARED = ROOT.parent / "shared"


class MissingReference(Exception):
    """The reference data is not part of the repository, and so may be absent."""


def reference(name: str) -> Path:
    if not (SHARED / name).is_file():
        raise MissingReference(f"../shared/{name} is not beside the checkout")
    return SHARED / name


def published(name: str) -> np.ndarray:
    """A table whose columns go by their headings."""
    lines = [line for line in reference(name).read_text("utf-8").splitlines() if not line.startswith("#")]
    return np.genfromtxt(lines, delimiter=",", names=True, dtype=None, encoding="utf-8")


def bundled(name: str, *overrides: str) -> Case:
    with TemporaryDirectory() as folder:
        file = Path(folder) / f"{name}.toml"
        file.write_text(bundled_text(name), "utf-8")
        return read_case(file, overrides)
