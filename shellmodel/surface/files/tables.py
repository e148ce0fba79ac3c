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
    text = re.sub(r"#(N/A|[A-Z/0]+[!?])", "nan", text_of(raw))  # a spreadsheet's error is no comment
    text = re.sub("[#%].*", "", text).replace('"', "").replace("\N{MINUS SIGN}", "-")
    limited(text.strip().count("\n"), "rows")
    last = text.rstrip(" \t\n,;").rpartition("\n")[2]
    # Where something else parts the columns, a comma inside a number is a decimal comma.
    if re.search(r"\d[ \t;]+[-+]?\d", last):
        text = re.sub(r"(?<=\d),(?=\d)", ".", text)
    rows = [row for row in re.sub("[,;|]", " ", text).split("\n") if row.strip()]
    start = next((i for i, row in enumerate(rows) if not _is_header(row, len(rows) - i - 1, rows[-1])), None)
    if start is None:
        raise InputError("it has no rows of numbers. Give one row for each node or face")
    first = rows[start].split()
    for row in rows[start:]:
        if len(row.split()) != len(first):
            raise InputError(f"the rows {rows[start][:60]!r} and {row[:60]!r} differ in length. Fill every column")
    # Columns of words may follow the numbers.
    width = next((i for i, word in enumerate(first) if i >= 3 and not _NUMBER.fullmatch(word)), len(first))
    return columns(rows[start:], 0, width)


def _is_header(row: str, rows_below: int, last: str) -> bool:
    """Whether a row is mostly words, or is short and counts the rows below it."""
    words = row.split()
    numbers = sum(bool(_NUMBER.fullmatch(word)) for word in words)
    return 2 * numbers <= len(words) or (len(words) < len(last.split()) and words[0] == str(rows_below))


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
