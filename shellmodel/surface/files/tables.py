"""A mesh as two tables of numbers: one of nodes, one of faces."""

import re

import numpy as np

from shellmodel.arrays import Floats
from shellmodel.errors import InputError
from shellmodel.surface.files.cursor import columns, text_of, whole
from shellmodel.surface.files.stored import Stored, Tags, limited

_NUMBER = re.compile(r"[-+]?(\.?\d[-+.\de]*|nan|inf(inity)?)", re.IGNORECASE)


def read_table(raw: bytes) -> Floats:
    """Rows of numbers, after any title, column names and count of rows."""
    text = re.sub("[#%].*", "", text_of(raw)).replace('"', "").replace("\N{MINUS SIGN}", "-")
    limited(text.strip().count("\n"), "rows")
    last = text.rstrip(" \t\n,;").rpartition("\n")[2]
    # Where something else parts the columns, a comma inside a number is a decimal comma.
    if re.search(r"\d[ \t;]+[-+]?\d", last):
        text = re.sub(r"(?<=\d),(?=\d)", ".", text)
    rows = [row for row in re.sub("[,;|]", " ", text).split("\n") if row.strip()]
    width = len(rows[-1].split()) if rows else 0
    start = next((i for i, row in enumerate(rows) if _is_data(row.split(), width)), len(rows))
    if start == len(rows):
        raise InputError("it has no rows of numbers. Give one row for each node or face")
    for row in rows[start:]:
        if len(row.split()) != len(rows[start].split()):
            raise InputError(f"the row {row[:80]!r} is not as long as the first. Give every row the same columns")
    return columns(rows[start:], 0, width)


def _is_data(words: list[str], width: int) -> bool:
    """Whether a row is neither words nor a header of counts, which is shorter than the rows of data."""
    numbers = sum(bool(_NUMBER.fullmatch(word)) for word in words)
    return 2 * numbers > len(words) >= max(min(width, 3), 2)


def join_tables(nodes: Floats, faces: Floats) -> Stored:
    faces = faces[:, 1:] if faces.shape[1] > 3 and (_counts_up(faces[:, 0]) or _is_size(faces)) else faces
    if faces.shape[1] < 3:
        raise InputError("the faces need three nodes in each row. Check the faces file")
    # A fourth column is a corner if it varies as corners do, and otherwise a label.
    quads = faces.shape[1] > 3 and len(np.unique(faces[:, 3])) > max(len(np.unique(faces[:, 0])) // 2, 2)
    corners = whole(faces[:, : 3 + quads])

    first = nodes[:, 0]
    if nodes.shape[1] > 3:
        tagged = np.array_equal(first, np.round(first)) and len(np.unique(first)) == len(first)
    else:
        tagged = nodes.shape[1] == 3 and len(nodes) > 8 and _counts_up(first)
    if tagged:
        tags = Tags(first, nodes[:, 1:4])
        return Stored(tags.points, [("polygon", tags.rows(corners))])
    if corners.min() > 0 and corners.max() < len(nodes):
        raise InputError(
            f"the faces use nodes {corners.min()} to {corners.max()} of {len(nodes)}, so they may count from 0 or "
            "from 1. Put each node's number at the start of its row"
        )
    return Stored(nodes[:, :3], [("polygon", corners - (corners.min() > 0))])


def _counts_up(column: Floats) -> bool:
    return column[0] in (0, 1) and bool((np.diff(column) == 1).all())


def _is_size(faces: Floats) -> bool:
    return faces[0, 0] in (3, 4) and bool((faces[:, 0] == faces[0, 0]).all())
