"""VTK's legacy format, as text or binary, and its XML format for unstructured grids."""

import contextlib
import io
import re
import tempfile
from pathlib import Path

import numpy as np

from shellmodel.arrays import Ints
from shellmodel.errors import InputError
from shellmodel.surface.files.cursor import Cursor, cut_short
from shellmodel.surface.files.stored import Block, Stored, limited, ragged
from shellmodel.text import decode

_SHAPES = {
    "point": (0, 1, 2),
    "line": (3, 4, 21, 68),
    "triangle": (5, 22, 34, 69),
    "strip": (6,),
    "polygon": (7,),
    "quad": (9, 23, 28, 70),
    "tetra": (10, 24, 71),
    "hexahedron": (12, 25, 29, 72),
    "wedge": (13, 26, 73),
    "pyramid": (14, 27, 74),
}
_TYPES = {number: shape for shape, numbers in _SHAPES.items() for number in numbers}
_NUMBERS = {"float": "f4", "double": "f8", "int": "i4", "long": "i8", "vtktypeint32": "i4", "vtktypeint64": "i8"}


def read_vtk(raw: bytes) -> Stored:
    cursor = Cursor(raw)
    if not cursor.skip_to(rb"\n[ \t]*+(ASCII|BINARY)\s++DATASET\s++(POLYDATA|UNSTRUCTURED_GRID)"):
        raise InputError("it is not a legacy VTK file of POLYDATA or an UNSTRUCTURED_GRID. Export it as one")
    cursor.order = ">" if cursor.line().upper() == "BINARY" else None
    if not cursor.skip_to(rb"\n[ \t]*+POINTS\s"):
        raise cut_short()
    _, count, kind = cursor.line().lower().split()
    points = cursor.numbers(3 * limited(int(count), "nodes"), _NUMBERS[kind]).reshape(-1, 3)

    blocks: list[Block] = []
    while cursor.skip_to(rb"(?<![^\s])(POLYGONS|TRIANGLE_STRIPS|CELLS)[ \t]++\d"):
        section, count, size = cursor.line().upper().split()
        nodes, starts, sizes = _cell_list(cursor, int(count), int(size))
        if section == "CELLS":
            types = cursor.numbers(int(cursor.line().split()[1]), "i4")
        else:
            types = np.full(len(starts), 7 if section == "POLYGONS" else 6)
        for number in np.unique(types):
            if number not in _TYPES:
                raise InputError(f"VTK's cell type {number} is not read. Triangulate the surface")
            blocks += _blocks(_TYPES[number], nodes, starts[types == number], sizes[types == number])
    return Stored(points, blocks)


def _cell_list(cursor: Cursor, count: int, size: int) -> tuple[Ints, Ints, Ints]:
    """One long array of nodes, and the start and the size of each cell in it."""
    limited(max(count - 1, 0), "cells")
    if cursor.peek().upper().startswith("OFFSETS"):
        offsets = cursor.numbers(count, _NUMBERS[cursor.line().lower().split()[1]])
        return cursor.numbers(size, _NUMBERS[cursor.line().lower().split()[1]]), offsets[:-1], np.diff(offsets)
    nodes, starts = cursor.numbers(size, "i4"), [1]
    for _ in range(count):
        starts.append(starts[-1] + limited(nodes[starts[-1] - 1], "nodes in one cell") + 1)
    if starts[-1] != size + 1:
        raise InputError("its cells do not end where their count says. Export it again")
    return nodes, np.array(starts[:-1], dtype=int), np.diff(starts) - 1


def _blocks(shape: str, nodes: Ints, starts: Ints, sizes: Ints) -> list[Block]:
    if shape != "strip":
        return [] if shape in ("point", "line") else ragged(shape, nodes, starts, sizes)
    counts = np.maximum(sizes - 2, 0)
    step = np.arange(limited(counts.sum(), "cells")) - np.repeat(np.cumsum(counts) - counts, counts)
    corners = np.where(step[:, None] % 2, [1, 0, 2], [0, 1, 2])
    return [("triangle", nodes[(np.repeat(starts, counts) + step)[:, None] + corners])]


def read_vtu(raw: bytes) -> Stored:
    import meshio

    if (text := decode(raw)) is not None and 'encoding="raw"' not in text:
        raw = re.sub(r"^\s*<\?xml.*?\?>", "", text).encode()
    limited(sum(map(int, re.findall(rb"NumberOfPoints\s*=\s*.\s*(\d+)", raw))), "nodes")
    announced = limited(sum(map(int, re.findall(rb"NumberOfCells\s*=\s*.\s*(\d+)", raw))), "cells")
    with tempfile.TemporaryDirectory() as folder, contextlib.redirect_stderr(io.StringIO()):
        (file := Path(folder, "mesh.vtu")).write_bytes(raw)
        try:
            mesh = meshio.vtu.read(file)
        except Exception as error:  # meshio reports a damaged file with any exception
            raise ValueError(str(error)) from error
    blocks = []
    for cells in mesh.cells:
        name = cells.type.lower().removeprefix("vtk_lagrange_").replace("vertex", "point").replace("curve", "line")
        blocks += [(shape, cells.data) for shape in _SHAPES if name.startswith(shape)]
    # meshio passes over cells that it does not know, and over all pieces but one.
    if (found := sum(len(cells) for _, cells in blocks)) != announced:
        raise InputError(f"only {found} of its {announced} cells can be read. Save it as one piece, made of triangles")
    return Stored(np.asarray(mesh.points, dtype=float), blocks)
