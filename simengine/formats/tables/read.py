"""From the bytes of any table to its cells."""

import re
from dataclasses import dataclass

from simengine.errors import InputError, in_file
from simengine.formats.tables.delimited import read_delimited
from simengine.formats.tables.lowestoft import read_lowestoft
from simengine.formats.tables.semantic import is_semantic, read_semantic
from simengine.formats.tables.sheet import MAX_BYTES, Sheet
from simengine.formats.tables.workbook import read_workbook
from simengine.formats.text import decode

_OLD_EXCEL = b"\xd0\xcf\x11\xe0"


@dataclass(frozen=True)
class TableOptions:
    """Settles what a file leaves ambiguous. Whatever is not given is found from the file."""

    decimal: str | None = None
    separator: str | None = None
    encoding: str | None = None
    worksheet: str | None = None

    def __post_init__(self) -> None:
        if self.decimal not in (None, "", ".", ","):
            raise InputError(f"The decimal mark is '.' or ',', not '{self.decimal}'.")
        if self.separator and (len(self.separator) > 1 or self.separator in '"\r\n'):
            raise InputError(f"The separator is one character, such as ';', not {self.separator!r}.")


def read_sheet(content: bytes | str | Sheet, source: str = "", options: TableOptions | None = None) -> Sheet:
    """The cells of CSV, pasted text, an xlsx workbook, a Lowestoft file or an ISIS-Fish semantic matrix."""
    if isinstance(content, Sheet):
        return content
    options = options or TableOptions()
    with in_file(source):
        sheet = _read(content, options)
    if not sheet.rows:
        raise InputError("The table is empty.", source)
    sheet.source, sheet.decimal = source, options.decimal or None
    return sheet


def _read(content: bytes | str, options: TableOptions) -> Sheet:
    if len(content) > MAX_BYTES:
        raise InputError(f"The file is too large; the limit is {MAX_BYTES // 2**20} MB.")
    if isinstance(content, bytes) and content.startswith(b"PK\x03\x04"):
        return read_workbook(content, options.worksheet)
    if isinstance(content, bytes) and content.startswith(_OLD_EXCEL):
        raise InputError("This is an old (.xls) or password-protected workbook. Save it as xlsx or CSV.")
    text, warnings = decode(content, options.encoding)
    if text.lstrip().startswith("```"):  # copied from a page or a chat with its code fence
        text = re.sub(r"(?m)^```\w*$", "", text)
    if is_semantic(text):
        sheet = read_semantic(text, options.decimal)
    else:
        sheet = read_lowestoft(text) or read_delimited(text, options.separator or None)
    sheet.warnings += warnings
    return sheet
