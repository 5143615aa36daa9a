"""The brief's type and page: fonts, paragraphs and tables. Users' text always stays text."""

import io
import unicodedata
from collections.abc import Sequence
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any
from xml.sax.saxutils import escape

from reportlab.lib.colors import HexColor
from reportlab.lib.pagesizes import A4
from reportlab.lib.styles import ParagraphStyle
from reportlab.lib.units import mm
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.platypus import BaseDocTemplate, Flowable, Frame, PageTemplate, Paragraph, Table

REGULAR, BOLD = "DejaVuSans", "DejaVuSans-Bold"
MARGIN = 18 * mm
WIDTH = A4[0] - 2 * MARGIN
INK, DEEP, GREY, RULE = (HexColor(each) for each in ("#1d2d33", "#0f3441", "#53656c", "#dbe3e5"))
TONES = {"better": "#084594", "worse": "#8a3300", "good": "#14532d", "warning": "#664400", "bad": "#8a1c14"}


@cache
def _glyphs() -> frozenset[int]:
    """Load the fonts, and give the characters that both have.

    Matplotlib carries DejaVu, which covers Latin, Greek and Cyrillic, so the server needs no fonts.
    """
    package = find_spec("matplotlib")
    assert package and package.origin
    folder = Path(package.origin).parent / "mpl-data/fonts/ttf"
    fonts = [TTFont(name, folder / f"{name}.ttf") for name in (REGULAR, BOLD)]
    for font in fonts:
        pdfmetrics.registerFont(font)
    return frozenset(fonts[0].face.charToGlyph) & frozenset(fonts[1].face.charToGlyph)


def printable(words: str) -> str:
    """A character that the fonts lack becomes a mark, so that its loss can be seen."""
    glyphs = _glyphs()
    return "".join(
        each if each == "\n" else " " if each.isspace() else each if ord(each) in glyphs else "\ufffd"
        for each in unicodedata.normalize("NFC", words)
    )


def _style(size: float, after: float = 0, **options: Any) -> dict[str, Any]:
    usual = {"fontName": REGULAR, "bulletFontName": REGULAR, "textColor": INK}
    return usual | {"fontSize": size, "leading": 1.35 * size, "spaceAfter": after} | options


_BOX = {"borderPadding": 5, "spaceBefore": 8, "leftIndent": 5, "rightIndent": 5}
STYLES = {
    "title": _style(16, 3, fontName=BOLD, textColor=DEEP),
    "heading": _style(11, 4, fontName=BOLD, textColor=DEEP, spaceBefore=10, keepWithNext=True),
    "chief": _style(10, 5, fontName=BOLD),
    "body": _style(9, 4),
    "item": _style(8.5, 2, leftIndent=10),
    "small": _style(7.5, 3, textColor=GREY),
    "cell": _style(7.5),
    "cell_spaced": _style(8, 4),
    "column": _style(7, textColor=GREY),
    "alarm": _style(9, 10, backColor=HexColor("#fbe0de"), **_BOX),
    "caution": _style(8.5, 10, backColor=HexColor("#fdf0d2"), **_BOX),
}


def text(words: str, style: str = "body", tone: str = "") -> Paragraph:
    options = STYLES[style] | ({"textColor": HexColor(TONES[tone])} if tone in TONES else {})
    markup = escape(printable(words)).replace("\n", "<br/>")
    return Paragraph(markup, ParagraphStyle(style, **options), bulletText="•" if style == "item" else None)


def shortened(words: str, most: int) -> str:
    return words if len(words) <= most else f"{words[: most - 1].rstrip()}…"


def table(
    headings: Sequence[str], rows: Sequence[Sequence[str | Flowable]], shares: Sequence[float]
) -> Table:
    """`shares` are the columns' widths, in proportion."""
    cells = [[text(each, "cell") if isinstance(each, str) else each for each in row] for row in rows]
    style = [
        ("FONTNAME", (0, 0), (-1, -1), REGULAR),
        ("LINEBELOW", (0, 0), (-1, -1), 0.4, RULE),
        ("VALIGN", (0, 0), (-1, -1), "TOP"),
        ("VALIGN", (0, 0), (-1, 0), "BOTTOM"),
        *((f"{side}PADDING", (0, 0), (-1, -1), 2) for side in ("LEFT", "RIGHT", "TOP", "BOTTOM")),
    ]
    widths = [WIDTH * share / sum(shares) for share in shares]
    head = [text(each, "column") for each in headings]
    return Table([head, *cells], widths, style=style, repeatRows=1, spaceAfter=5)


def pdf(story: Sequence[Flowable], title: str, footer: str) -> tuple[bytes, int]:
    """The file, and its number of pages."""

    def foot(canvas: Any, document: BaseDocTemplate) -> None:
        canvas.setFont(REGULAR, 7)
        canvas.setFillColor(GREY)
        canvas.drawString(MARGIN, 10 * mm, printable(footer))
        canvas.drawRightString(A4[0] - MARGIN, 10 * mm, str(document.page))

    file = io.BytesIO()
    frame = Frame(MARGIN, MARGIN, WIDTH, A4[1] - 2 * MARGIN, 0, 0, 0, 0)
    document = BaseDocTemplate(
        file,
        pagesize=A4,
        pageTemplates=[PageTemplate(frames=[frame], onPage=foot)],
        title=printable(title),
        author="",
        subject="",
        creator="Halieus",
        initialFontName=REGULAR,
    )
    document.build(list(story))
    return file.getvalue(), document.page
