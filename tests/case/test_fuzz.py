"""Whatever the input, a reader gives a sound result or an InputError."""

import json
import re

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from shellmodel.case import bundled_cases, bundled_text, read_case, read_measurements
from shellmodel.errors import InputError

TABLES = [
    "Run 1\nsuction [Pa],tongue_length [um],sd\n1.5,0.25,0.1\n9,1.125,0.2\n",
    'P;L;low;high\nPa;nm;nm;nm\n"1,5";250;200;300\n',
    "# P L\n1.5 Pa 250 ± 20 nm\n",
]
ODD = [
    '"',
    "'",
    "[",
    "]",
    "{}",
    "[]",
    "[[1]]",
    "\n",
    ",",
    ";",
    "\t",
    "=",
    ".",
    "-",
    "0",
    "1e308",
    "1e-320",
    "nan",
    "true",
]
ODD += [
    "1979-05-27",
    "1e20",
    "1e-20",
    "\\",
    "µm",
    "degC",
    "dB",
    "^9",
    "/",
    "±",
    "#",
    "sd",
    "L",
    "(",
    ")",
    "²",
    "İ",
    "ſ",
    "0x" + "f" * 4000,
]
SCRAPS = st.sampled_from(ODD) | st.text(max_size=4)


@st.composite
def damaged(draw, texts):
    tokens = re.findall(r'"[^"]*"|[\w.]+|\W' if draw(st.booleans()) else r"\w+|\W", draw(st.sampled_from(texts)))
    for _ in range(draw(st.integers(1, 3))):
        index = draw(st.integers(0, len(tokens) - 1))
        tokens[index] = draw(st.sampled_from(["", tokens[index]])) + draw(SCRAPS | st.sampled_from(tokens))
    return "".join(tokens)


def check_case(file, overrides=()):
    try:
        case = read_case(file, overrides)
    except InputError as error:
        assert file.name in str(error)
    else:
        assert json.loads(json.dumps(case.identity, allow_nan=False)) == case.identity


@settings(max_examples=4 * settings().max_examples)
@given(damaged([re.sub("#.*\n", "", bundled_text(name)) for name in bundled_cases()]) | st.binary())
def test_damaged_cases(write, contents):
    check_case(write(contents))


@settings(max_examples=4 * settings().max_examples)
@given(st.sampled_from(list(bundled_cases())), st.data())
def test_odd_overrides(write, bundled, name, data):
    keys = [*bundled(name).identity, "loading.values", "support", "probe.at", "mesh", "surface.file", "format"]
    key = data.draw(st.sampled_from(keys) | damaged(keys))
    check_case(write(bundled_text(name)), [f"{key}={''.join(data.draw(st.lists(SCRAPS, min_size=1, max_size=3)))}"])


@settings(max_examples=4 * settings().max_examples)
@given(damaged(TABLES) | st.binary())
def test_damaged_tables(write, bundled, contents):
    try:
        measured = read_measurements(write(contents, "data.csv"), bundled("aspiration_patch_si"))
    except InputError as error:
        assert "data.csv" in str(error)
    else:
        lengths = measured.values["tongue_length"]
        assert lengths.shape == measured.loads.shape
        assert np.isfinite(measured.loads).all()
        assert np.isfinite(lengths).any()
