"""Changing one setting in the file, and leaving its comments, layout, encoding and line ends as they are."""

import os
import re
import tomllib
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from apbridge import textfile
from apbridge.folder import write_privately
from apbridge.settings.file import read_file
from apbridge.settings.values import SettingsError

Value = bool | str | list[str]

_LINE = re.compile(r"[^\r\n]*(?:\r\r\n|\r\n|\r|\n)|[^\r\n]+")
_STRING_OR_COMMENT = re.compile(
    r"""'''.*?'{3,5}|"{3}(?:\\.|[^\\])*?"{3,5}|'[^']*'|"(?:\\.|[^"\\])*"|(?P<comment>[ \t]*\#[^\r\n]*)""",
    re.DOTALL,
)
_END_MARKS = "\x1a\0"


def change_setting(path: Path, name: str, value: Value | None) -> None:
    """None removes it. The file is made if there is none, and left alone if it cannot be read."""
    path = Path(os.path.realpath(path))  # it may be a link into a repository of such files
    try:
        data = path.read_bytes() if path.exists() else b""
        expected = {each: was for each, was, _ in read_file(path) if each != name} if data else {}
        expected |= {} if value is None else {name: value}
        encoding = textfile.exact_encoding(data)
        changed = _with_setting(data.decode(encoding), name, value).encode(encoding)
        if tomllib.loads(textfile.decode(changed)) != expected:
            raise ValueError
        if changed != data:
            _replace(path, changed)
    except OSError as error:
        raise SettingsError(f"Cannot write to {path}: {error.strerror}.") from None
    except ValueError:
        raise SettingsError(f"Cannot set {name} in {path} without harm. Edit that file yourself.") from None


def _with_setting(text: str, name: str, value: Value | None) -> str:
    body = text.removeprefix("\ufeff").rstrip(_END_MARKS)
    before, after = text[: text.startswith("\ufeff")], text[len(text.rstrip(_END_MARKS)) :]
    lines = _LINE.findall(body)
    ending = next(filter(None, map(_ending, lines)), os.linesep)
    statements = list(_statements(lines))
    for start, end, key in statements:
        if key == name:
            lines[start:end] = _rewritten("".join(lines[start:end]), value, ending)
            break
    else:
        if value is not None:
            place = _place_for(name, lines, statements)
            if place and not _ending(lines[place - 1]):
                lines[place - 1] += ending
            lines.insert(place, f"{name} = {_spelt(value)}{ending}")
    return before + "".join(lines) + after


def _statements(lines: list[str]) -> Iterator[tuple[int, int, str]]:
    """The lines of each setting, comment and blank line above the first table, with the setting's name."""
    start = 0
    for end in range(1, len(lines) + 1):
        text = textfile.decode("".join(lines[start:end]).encode())
        if text.lstrip().startswith("["):
            return
        with suppress(tomllib.TOMLDecodeError):  # the value goes on in the next line
            yield start, end, next(iter(tomllib.loads(text)), "")
            start = end


def _rewritten(statement: str, value: Value | None, ending: str) -> list[str]:
    """A comment at its end stays there. Those inside a list go above it."""
    comments = [match for match in _STRING_OR_COMMENT.finditer(statement) if match["comment"]]
    is_at_end = value is not None and comments and comments[-1].end() == len(statement.rstrip("\r\n"))
    last = comments.pop()[0] if is_at_end else ""
    lines = [comment[0].lstrip() + ending for comment in comments]
    if value is not None:
        key = re.match(r"[^=]*=[ \t]*", statement)
        assert key
        lines.append(key[0] + _spelt(value) + last + _ending(statement))
    return lines


def _place_for(name: str, lines: list[str], statements: list[tuple[int, int, str]]) -> int:
    """Under its commented-out example, else under the last setting, else under the file's heading."""
    example = re.compile(rf"\s*#\s*{name}\s*=")
    for start, end, _ in statements:
        if re.match(r"\s*#\s*\[", lines[start]):
            break  # once that table is uncommented, the lines below are its own
        if example.match(lines[start]):
            return end
    if ends := [end for _, end, key in statements if key]:
        return ends[-1]
    return next((end for start, end, _ in statements if not lines[start].strip()), 0)


def _ending(line: str) -> str:
    return line[len(line.rstrip("\r\n")) :]


def _spelt(value: Value) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, list):
        return f"[{', '.join(map(_spelt, value))}]"
    if not re.search("['\0-\x1f\x7f]", value):
        return f"'{value}'"
    # Only \\, \" and \uXXXX, as the reader takes any other escape for a mistyped Windows path.
    escaped = re.sub(r'[\\"]', r"\\\g<0>", value)
    return '"' + re.sub("[\0-\x1f\x7f]", lambda match: f"\\u{ord(match[0]):04x}", escaped) + '"'


def _replace(path: Path, data: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    mode = path.stat().st_mode if path.exists() else None
    if mode is not None and not os.access(path, os.W_OK):
        raise SettingsError(f"{path} is read-only, so it was not changed.")
    write_privately(path, data)
    if mode is not None:
        path.chmod(mode)
