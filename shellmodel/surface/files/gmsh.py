"""Gmsh's formats 2 and 4.1, as text or binary. Physical groups of lines become named edges."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from shellmodel.arrays import Ints
from shellmodel.errors import InputError
from shellmodel.surface.files.cursor import Cursor, columns, cut_short
from shellmodel.surface.files.stored import Stored, Tags, limited

# For each shape, Gmsh's element types and their numbers of nodes.
_SHAPES = {
    "point": {15: 1},
    "line": {1: 2, 8: 3, 26: 4, 27: 5, 28: 6},
    "triangle": {2: 3, 9: 6, 20: 9, 21: 10, 22: 12, 23: 15, 24: 15, 25: 21},
    "quad": {3: 4, 10: 9, 16: 8, 36: 16},
    "tetra": {4: 4, 11: 10, 29: 20},
    "hexahedron": {5: 8, 12: 27, 17: 20},
    "wedge": {6: 6, 13: 18, 18: 15},
    "pyramid": {7: 5, 14: 14, 19: 13},
}
_TYPES = {number: (shape, nodes) for shape, types in _SHAPES.items() for number, nodes in types.items()}

type _Elements = Iterator[tuple[str, Ints, list[int]]]
"""Runs of elements: their shape, their node tags, and the physical groups that they are in."""


def read_gmsh(raw: bytes) -> Stored:
    cursor = Cursor(raw)
    if not _enter(cursor, "MeshFormat"):
        raise InputError("it has no $MeshFormat section. Save it from Gmsh in format 4.1 or 2.2")
    version, binary, width = cursor.line().split()
    if not 2 <= float(version) < 3 and version != "4.1":
        raise InputError(f"Gmsh's format {version} is not read. Save it in format 4.1 or 2.2")
    if binary == "1":
        cursor.order = "<" if cursor.data[cursor.at : cursor.at + 1] == b"\1" else ">"
    names = _line_names(cursor)
    size = "u4" if width == "4" else "u8"
    groups = _curve_groups(cursor, size) if version == "4.1" else {}
    if not _enter(cursor, "Nodes"):
        raise cut_short()
    nodes = _nodes_4(cursor, size) if version == "4.1" else _nodes_2(cursor)
    if not _enter(cursor, "Elements"):
        raise cut_short()

    blocks, lines = [], defaultdict(list)
    for shape, tags, physical in _elements_4(cursor, size, groups) if version == "4.1" else _elements_2(cursor):
        blocks.append((shape, nodes.rows(tags)))
        for group in physical if shape == "line" else ():
            lines[names.get(abs(group), str(abs(group)))].append(blocks[-1][1][:, :2])
    if not cursor.peek().lower().startswith("$endelements"):
        raise InputError("its elements do not end where their count says. Export it again")
    return Stored(nodes.points, blocks, {name: np.vstack(runs) for name, runs in lines.items()})


def _enter(cursor: Cursor, section: str) -> bool:
    cursor.at = 0
    return cursor.skip_to(rb"\$%s[ \t\r]*+\n" % section.encode()) and bool(cursor.line())


def _element_type(number: int) -> tuple[str, int]:
    if number not in _TYPES:
        raise InputError(f"Gmsh's element type {number} is not read. Mesh the surface with triangles")
    return _TYPES[number]


def _line_names(cursor: Cursor) -> dict[int, str]:
    rows = cursor.lines(int(cursor.line()), "groups") if _enter(cursor, "PhysicalNames") else []
    groups = [row.split(maxsplit=2) for row in rows]
    return {int(tag): name.strip('"') for dimension, tag, name in groups if dimension == "1"}


def _curve_groups(cursor: Cursor, size: str) -> dict[int, list[int]]:
    """The physical groups of each curve."""
    if not _enter(cursor, "Entities"):
        return {}
    points, curves, _, _ = (cursor.count(size, "entities") for _ in range(4))
    groups = {}
    for is_curve in [False] * points + [True] * curves:
        tag = int(cursor.numbers(1, "i4")[0])
        cursor.numbers(6 if is_curve else 3, "f8")
        physical = cursor.numbers(cursor.count(size, "groups"), "i4").tolist()
        if is_curve:
            groups[tag] = physical
            cursor.numbers(cursor.count(size, "ends"), "i4")
    return groups


def _nodes_4(cursor: Cursor, size: str) -> Tags:
    runs, _ = cursor.count(size, "blocks"), cursor.count(size, "nodes")
    cursor.numbers(2, size)
    tags, points = [], []
    for _ in range(runs):
        dimension, _, parametric = cursor.numbers(3, "i4").tolist()
        count, width = cursor.count(size, "nodes"), 3 + dimension * parametric
        tags.append(cursor.numbers(count, size))
        points.append(cursor.numbers(count * width, "f8").reshape(count, width)[:, :3])
    return Tags(np.concatenate(tags), np.vstack(points))


def _elements_4(cursor: Cursor, size: str, groups: dict[int, list[int]]) -> _Elements:
    runs, _ = cursor.count(size, "blocks"), cursor.count(size, "cells")
    cursor.numbers(2, size)
    for _ in range(runs):
        _, entity, number = cursor.numbers(3, "i4").tolist()
        count, (shape, nodes) = cursor.count(size, "cells"), _element_type(number)
        table = cursor.numbers(count * (1 + nodes), size).reshape(count, 1 + nodes)
        yield shape, table[:, 1:], groups.get(entity, [])


def _nodes_2(cursor: Cursor) -> Tags:
    count = limited(int(cursor.line()), "nodes")
    if cursor.order:
        table = cursor.records(count, np.dtype([("tag", "i4"), ("point", "f8", 3)]))
        return Tags(table["tag"].astype(int), table["point"].astype(float))
    table = columns(cursor.lines(count, "nodes"), 0, 4)
    return Tags(table[:, 0], table[:, 1:])


def _elements_2(cursor: Cursor) -> _Elements:
    runs = defaultdict(list)
    for number, labels, row in _rows_2(cursor):
        shape, nodes = _element_type(number)
        if labels < 0 or len(row) != 1 + labels + nodes:
            raise InputError(f"element {row[0]} has the wrong number of nodes. Export it again")
        runs[number, row[1] if labels and shape == "line" else 0].append(row[-nodes:])
    for (number, group), tags in runs.items():
        yield _TYPES[number][0], np.array(tags, dtype=int), [group] if group else []


def _rows_2(cursor: Cursor) -> Iterator[tuple[int, int, list[int]]]:
    """Each element's type, its number of labels, and its row: a serial number, the labels and the nodes."""
    left = limited(int(cursor.line()), "cells")
    while left > 0:
        if cursor.order:
            number, count, labels = cursor.numbers(3, "i4").tolist()
            width = 1 + labels + _element_type(number)[1]
            rows = cursor.numbers(limited(count, "cells") * width, "i4").reshape(count, width).tolist()
        else:
            serial, number, labels, *rest = map(int, cursor.line().split())
            rows = [[serial, *rest]]
        left -= max(len(rows), 1)
        yield from ((number, labels, row) for row in rows)
