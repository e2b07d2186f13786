"""Reading a text file that a person has saved, with whatever editor."""

import codecs

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


class EncodingError(ValueError):
    def __init__(self, line: int, encoding: str) -> None:
        super().__init__(f"it is not valid {encoding.upper()}. Save the file as UTF-8")
        self.line = line


def decode(data: bytes) -> str:
    """The text, with LF line ends and no byte-order marks. A legacy code page is not guessed at."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None) or _unmarked_encoding(
        data
    )
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        before = _with_lf(data[: error.start].decode(encoding, "replace"))
        raise EncodingError(before.count("\n") + 1, encoding) from None
    # Joined files have a mark at each seam, and DOS tools end a file with Ctrl-Z.
    return _with_lf(text).replace("\n\ufeff", "\n").lstrip("\ufeff").rstrip("\x1a\0")


def exact_encoding(data: bytes) -> str:
    """One in which the file reads, with its byte-order mark as a character, and writes back the same."""
    for name in ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be"):
        if data.startswith("\ufeff".encode(name)):
            return name
    return _unmarked_encoding(data)


def _unmarked_encoding(data: bytes) -> str:
    start = data[:4]
    if len(start) == 4 and start[1::2] == b"\0\0" != start[::2]:
        return "utf-16-le"
    if len(start) == 4 and start[::2] == b"\0\0" != start[1::2]:
        return "utf-16-be"
    return "utf-8"


def _with_lf(text: str) -> str:
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
