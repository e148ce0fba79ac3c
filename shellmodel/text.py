"""The one place that opens users' files and decodes their text."""

import codecs
import os
import re
import stat

from shellmodel.errors import InputError

type File = str | os.PathLike[str]

# UTF-32 comes first, as its little-endian mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
# µ is B5 in Windows-1252 and Mac Roman alike. DOS has it at E6, where Windows has æ, which starts no unit.
_DOS_MICRO = re.compile(rb"(?<![A-Za-z])\xe6(?:m|N|J|Pa|bar)(?![A-Za-z])")
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1a\x1c-\x1f]")
_LINE_ENDS = ("\r\r\n", "\r\n", "\r", "\x85", "\u2028", "\u2029")


def read_text(file: File, *, limit: int, what: str) -> str:
    """The text of a file of at most `limit` bytes, in any usual encoding. `what` is its kind, such as "case file"."""
    text = decode(read_bytes(file, limit=limit, what=what))
    if text is None:
        raise InputError(f"the {what} {file} holds binary data, not text. Save it as plain text")
    return text


def read_bytes(file: File, *, limit: int, what: str) -> bytes:
    """The contents of a regular file of at most `limit` bytes."""
    try:
        status = os.stat(file)
        if stat.S_ISREG(status.st_mode) and status.st_size <= limit:
            with open(file, "rb") as stream:
                return stream.read(status.st_size)
    except (FileNotFoundError, NotADirectoryError):
        raise InputError(f"the {what} {file} does not exist. Check its name and folder") from None
    except (OSError, ValueError) as error:
        raise InputError(f"the {what} {file} cannot be read: {getattr(error, 'strerror', error)}") from None
    if stat.S_ISDIR(status.st_mode):
        raise InputError(f"{file} is a folder. Name the {what} itself")
    if not stat.S_ISREG(status.st_mode):
        raise InputError(f"the {what} {file} is not a regular file. Save its contents to one")
    raise InputError(
        f"the {what} {file} has {status.st_size:,} bytes, over the limit of {limit:,}. Check that it is the right file"
    )


def decode(raw: bytes) -> str | None:
    """The text with "\\n" for every line end, or None for binary data."""
    for encoding in _likely_encodings(raw):
        try:
            text = raw.removeprefix(codecs.BOM_UTF8).decode(encoding)
        except UnicodeDecodeError:
            continue
        text = text.lstrip("\ufeff").rstrip("\x1a")  # DOS ends a file with ^Z
        for end in _LINE_ENDS:
            text = text.replace(end, "\n")
        return None if _CONTROL.search(text) else text
    return None


def _likely_encodings(raw: bytes) -> list[str]:
    for mark, encoding in _MARKS.items():
        if raw.startswith(mark):
            return [encoding]
    # Without a mark, wide text shows by the zero bytes beside its digits and Latin letters.
    head = raw[:4096]
    zeros = tuple(2 * head[i::4].count(0) > len(head[i::4]) for i in range(4))
    match zeros:
        case (False, True, True, True):
            return ["utf-32-le"]
        case (True, True, True, False):
            return ["utf-32-be"]
        case (False, True, False, _):
            return ["utf-16-le"]
        case (True, False, _, False):
            return ["utf-16-be"]
    # Mac Roman defines the five bytes that Windows-1252 lacks.
    return ["utf-8", "cp437" if _DOS_MICRO.search(raw) else "cp1252", "mac-roman"]
