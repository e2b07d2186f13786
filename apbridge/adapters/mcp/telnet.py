"""Taking telnet's commands out of a stream. No option is ever offered, and every request is refused."""

import re

_IAC = b"\xff"
_WILL, _WONT, _DO, _DONT, _SUBNEGOTIATION, _END = b"\xfb", b"\xfc", b"\xfd", b"\xfe", b"\xfa", b"\xf0"
_REFUSAL = {_WILL: _DONT, _DO: _WONT}
_COMMAND = re.compile(rb"(\xff(?:[\xfb-\xfe].?|.?))", re.DOTALL)


class Telnet:
    def __init__(self) -> None:
        self._unfinished = b""
        self._in_subnegotiation = False
        self._refused: set[bytes] = set()

    def receive_data(self, data: bytes) -> tuple[bytes, bytes]:
        """Returns the data without the commands, and the bytes to send back."""
        pieces = _COMMAND.split(self._unfinished + data)
        self._unfinished = b""
        text, answer = bytearray(), bytearray()
        for piece in pieces:
            verb, option = piece[1:2], piece[2:]
            if not piece.startswith(_IAC) or verb == _IAC:
                if not self._in_subnegotiation:
                    text += _IAC if piece.startswith(_IAC) else piece
            elif not verb or (verb in (_WILL, _WONT, _DO, _DONT) and not option):
                self._unfinished = piece
            elif verb in (_SUBNEGOTIATION, _END):
                self._in_subnegotiation = verb == _SUBNEGOTIATION
            elif verb in _REFUSAL and piece not in self._refused:
                self._refused.add(piece)
                answer += _IAC + _REFUSAL[verb] + option
        return bytes(text), bytes(answer)
