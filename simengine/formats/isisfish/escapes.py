"""Java's text escapes, which both the dump and the equations use."""

import re

_ESCAPE = re.compile(r"\\(u[0-9a-fA-F]{4}|[0-3][0-7]{2}|.)", re.DOTALL)
_LETTERS = {"n": "\n", "t": "\t", "r": "\r", "b": "\b", "f": "\f"}


def unescaped(text: str) -> str:
    return storable(_ESCAPE.sub(_character, text))


def storable(text: str) -> str:
    """The text with its surrogate pairs joined, and without what a database cannot hold."""
    if not text.isascii():
        text = text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
    return text.replace("\0", "\ufffd")


def _character(match: re.Match[str]) -> str:
    code = match[1]
    if len(code) == 1:
        return _LETTERS.get(code, code)
    return chr(int(code[1:], 16) if code[0] == "u" else int(code, 8))
