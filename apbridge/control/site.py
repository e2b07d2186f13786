"""The files of the page and the overlay, and the headers that confine them. None holds anything secret."""

from http import HTTPStatus
from pathlib import Path

from websockets.datastructures import Headers
from websockets.http11 import Response

_STATIC = Path(__file__).with_name("static")
_PAGES = {"/": "/page.html", "/overlay": "/overlay.html"}
# Not `mimetypes`, which on Windows reads the registry, where scripts are often plain text.
_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}

_NOTHING = "default-src 'none'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
# With no trusted types allowed, the browser refuses every way of turning a string into markup.
_OWN_FILES = (
    "script-src 'self'; style-src 'self'; img-src 'self'; "
    "require-trusted-types-for 'script'; trusted-types 'none'"
)


def file(path: str, host: str) -> Response:
    """`host` has been checked."""
    files = {f"/{each.name}": each for each in _STATIC.iterdir() if each.suffix in _TYPES}
    if not (found := files.get(_PAGES.get(path, path))):
        return text(HTTPStatus.NOT_FOUND, "Not found.\n")
    policy = f"{_NOTHING}; {_OWN_FILES}; connect-src 'self' ws://{host}"
    return _response(HTTPStatus.OK, _TYPES[found.suffix], found.read_bytes(), policy)


def text(status: HTTPStatus, words: str) -> Response:
    return _response(status, "text/plain", words.encode(), _NOTHING)


def redirect(link: str) -> Response:
    response = text(HTTPStatus.SEE_OTHER, "")
    response.headers["Location"] = link
    return response


def _response(status: HTTPStatus, media_type: str, body: bytes, policy: str) -> Response:
    headers = {
        "Connection": "close",
        "Content-Length": str(len(body)),
        "Content-Type": f"{media_type}; charset=utf-8",
        "Cache-Control": "no-store",
        "Content-Security-Policy": policy,
        "Cross-Origin-Opener-Policy": "same-origin",
        "Cross-Origin-Resource-Policy": "same-origin",
        "Referrer-Policy": "same-origin",
        "X-Content-Type-Options": "nosniff",
    }
    return Response(status.value, status.phrase, Headers(headers), body)
