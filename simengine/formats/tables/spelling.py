"""Text without the differences that do not change what it names."""

import re
import unicodedata


def folded(text: str) -> str:
    text = " ".join(unicodedata.normalize("NFKC", text).casefold().replace("’", "'").split())
    whole = re.fullmatch(r"0*(\d+?)(?:[.,]0{1,2})?", text) if len(text) < 20 else None
    return whole[1] if whole else text


def bare(text: str) -> str:
    """Without case, accents or underscores."""
    letters = unicodedata.normalize("NFD", folded(text))
    return "".join(letter for letter in letters if not unicodedata.combining(letter)).replace("_", " ")
