"""Reading the settings file, and saying what is wrong with it in terms of the fix."""

import re
import tomllib
from collections.abc import Iterator
from pathlib import Path

from apbridge import textfile
from apbridge.settings.values import READERS, SettingsError, suggestion

_BACKSLASH_FIX = "a backslash in double quotes starts an escape. Use single quotes, as in 'C:\\Games\\Doom'."
_QUOTED = re.compile(r"""'[^']*'|"(?:[^"\\]|\\.)*"?|#.*""")
# `"C:\temp\new"` is valid TOML, but not what its writer meant.
_LONE_BACKSLASH = re.compile(r'(?<!\\)(?:\\\\)*\\(?![\\"]|u[0-9A-Fa-f]{4})|^"[A-Za-z]:.*(?<!\\)\\"$')


def read_file(path: Path) -> Iterator[tuple[str, object, int]]:
    """Each setting's name, value and line."""
    try:
        text = textfile.decode(path.read_bytes())
    except OSError as error:
        raise SettingsError(f"Cannot read {path}: {error.strerror}.") from None
    except textfile.EncodingError as error:
        raise SettingsError(f"{path}, line {error.line}: {error}.") from None
    lines = text.split("\n")
    for number, line in enumerate(lines, start=1):
        if any(quoted[0] == '"' and _LONE_BACKSLASH.search(quoted) for quoted in _QUOTED.findall(line)):
            raise SettingsError(f"{path}, line {number}: {_BACKSLASH_FIX}")
    try:
        table = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        place = re.search(r" \(at (?:line (\d+).*|end of document)\)", str(error))
        number = int(place[1]) if place and place[1] else len(text.rstrip().split("\n"))
        problem = str(error)[: place.start()] if place else str(error)
        raise SettingsError(f"{path}, line {number}: {_diagnose(lines[number - 1], problem)}") from None

    for name, value in table.items():
        starts = re.compile(rf"""\s*\[*\s*["']?{re.escape(name)}["']?\s*[=.\]]""")
        number = next((number for number, line in enumerate(lines, start=1) if starts.match(line)), 1)
        if name not in READERS:
            raise SettingsError(
                f"{path}, line {number}: there is no setting {name!r}. {suggestion(name, READERS)}"
            )
        yield name, value, number


def _diagnose(line: str, problem: str) -> str:
    """Without quoting the line, which may hold a password."""
    unquoted = _QUOTED.sub("", line)
    if re.search("[\u201c\u201d\u2018\u2019]", unquoted):
        return "it has curly quotes. Type straight ones."
    if re.search("[\xa0\u200b\u3000]", unquoted):
        return "it has a no-break or invisible space. Type the line again."
    if "overwrite" in problem or "twice" in problem:
        return "this is set twice. Remove one."
    if "=" not in unquoted and "[" not in unquoted and "]" not in unquoted:
        return "write each setting as name = 'value', or start the line with # to make it a comment."
    if re.search(r"=\s*(True|False|TRUE|FALSE)\s*$", unquoted):
        return "write true and false in lower case."
    if re.search(r"=\s*[^\s\[{]", unquoted):
        return "text needs quotes around it, as in server = 'archipelago.gg:38281'."
    return "it is not valid TOML. Check its quotes, commas and brackets."
