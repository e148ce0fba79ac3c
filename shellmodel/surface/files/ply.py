"""PLY, as text or binary, with any further elements and properties."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from shellmodel.errors import InputError
from shellmodel.surface.files.cursor import Cursor, columns
from shellmodel.surface.files.plain import counted
from shellmodel.surface.files.stored import MAX_CELL_NODES, Stored, limited, polygons

_ORDERS = {"ascii": None, "binary_little_endian": "<", "binary_big_endian": ">"}
_TYPES = {"char": "i1", "uchar": "u1", "short": "i2", "ushort": "u2", "int": "i4", "uint": "u4", "float": "f4"}
_TYPES |= {name: name for name in ("double", "float32", "float64")}
_TYPES |= {f"{kind}{bits}": f"{kind}{bits}" for kind in ("int", "uint") for bits in (8, 16, 32, 64)}


@dataclass
class _Element:
    """properties: for each name, its type, and the type of its length if it is a list."""

    name: str
    count: int
    properties: dict[str, tuple[np.dtype, np.dtype | None]] = field(default_factory=dict)


def read_ply(raw: bytes) -> Stored:
    cursor = Cursor(raw)
    found: dict[str, Any] = {}
    for element in _header(cursor):
        found |= (_binary if cursor.order else _text)(cursor, element)
    corners = found.get("face vertex_indices", found.get("face vertex_index", []))
    points = np.column_stack([found[f"vertex {axis}"] for axis in ("xyz" if "vertex z" in found else "xy")])
    return Stored(
        points.astype(float), [("polygon", corners)] if isinstance(corners, np.ndarray) else polygons(corners)
    )


def _header(cursor: Cursor) -> list[_Element]:
    if cursor.line().lower() != "ply":
        raise InputError("it does not start with 'ply'. Check its extension")
    elements: list[_Element] = []
    while (words := cursor.line().lower().split()) != ["end_header"]:
        match words:
            case ["format", encoding, _]:
                cursor.order = _ORDERS[encoding]
            case ["element", name, count]:
                elements.append(_Element(name, limited(int(count), f"{name} rows")))
            case ["property", "list", length, kind, name]:
                elements[-1].properties[name] = np.dtype(_TYPES[kind]), np.dtype(_TYPES[length])
            case ["property", kind, name]:
                elements[-1].properties[name] = np.dtype(_TYPES[kind]), None
    return [element for element in elements if element.count and element.properties]


def _text(cursor: Cursor, element: _Element) -> dict[str, Any]:
    """The properties, as far as the first list."""
    rows = cursor.lines(element.count, f"{element.name} rows")
    found: dict[str, Any] = {}
    for column, (name, (kind, length)) in enumerate(element.properties.items()):
        if length is not None:
            if kind.kind != "f":
                found[f"{element.name} {name}"] = [counted(row.split()[column:]) for row in rows]
            break
        if name in ("x", "y", "z"):
            found[f"{element.name} {name}"] = columns(rows, column, 1)
    return found


def _binary(cursor: Cursor, element: _Element) -> dict[str, Any]:
    start = cursor.at
    first = _record(cursor, element)
    layout = np.dtype([(name, value.dtype, value.shape) for name, value in first.items()])
    cursor.at = start
    # Lists are nearly always as long as in the first row, so that all rows can be read at once.
    if start + element.count * layout.itemsize <= len(cursor.data):
        table = cursor.records(element.count, layout)
        if all((table[name] == first[name]).all() for name in first if name.startswith("length of ")):
            return {f"{element.name} {name}": table[name] for name in element.properties}
    cursor.at = start
    rows = [_record(cursor, element) for _ in range(element.count)]
    return {f"{element.name} {name}": [row[name].tolist() for row in rows] for name in element.properties}


def _record(cursor: Cursor, element: _Element) -> dict[str, Any]:
    record = {}
    for name, (kind, length) in element.properties.items():
        if length is None:
            record[name] = cursor.records(1, kind)
        else:
            size = record[f"length of {name}"] = cursor.records(1, length)
            record[name] = cursor.records(limited(size[0], "nodes in one cell", MAX_CELL_NODES), kind)
    return record
