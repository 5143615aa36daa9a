"""The pages of the manual, and the code on them."""

import re
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PAGES = ["README.md", *sorted(page.relative_to(ROOT).as_posix() for page in ROOT.glob("docs/**/*.md"))]


def text_of(page):
    return (ROOT / page).read_text(encoding="utf-8")


def blocks(page, language):
    """`language` is a regular expression."""
    return re.findall(rf"^```(?:{language})\n(.*?)^```", text_of(page), re.S | re.M)
