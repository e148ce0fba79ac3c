import os

import pytest
from hypothesis import given
from hypothesis import strategies as st

from shellmodel.errors import InputError
from shellmodel.text import decode, read_text

TEXT = 'radius = "1 µm"\nk = "12 µN/m"\n'
UNICODE = ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"]


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize(
    ("mark", "encoding"),
    [(mark, name) for mark in ("", "\ufeff") for name in UNICODE] + [("", "cp1252"), ("", "mac-roman"), ("", "cp437")],
)
def test_encodings_and_line_ends_give_the_same_text(mark, encoding, end):
    assert decode((mark + TEXT.replace("\n", end)).encode(encoding)) == TEXT


def test_a_danish_word_is_not_taken_for_dos():
    assert decode("# dæmpet, æble\n".encode("cp1252")) == "# dæmpet, æble\n"


@given(st.binary())
def test_any_bytes_give_clean_text_or_none(raw):
    assert not {"\r", "\0"} & set(decode(raw) or "")


@pytest.mark.parametrize(
    ("make", "fault"),
    [
        (lambda file: None, "does not exist"),
        (os.mkdir, "is a folder"),
        (os.mkfifo, "not a regular file"),
        (lambda file: file.symlink_to(file), "cannot be read"),
        (lambda file: file.write_text("x" * 101), "101 bytes, over the limit of 100"),
        (lambda file: file.write_bytes(b"PK\x03\x04\x14\x00\x06\x00"), "binary data"),
    ],
)
def test_refusals_name_the_file(tmp_path, make, fault):
    make(tmp_path / "case.toml")
    with pytest.raises(InputError, match=fault) as refusal:
        read_text(tmp_path / "case.toml", limit=100, what="case file")
    assert "case.toml" in str(refusal.value)
