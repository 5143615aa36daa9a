"""One reader for every table that users upload or paste, and a writer for those they download."""

from simengine.formats.tables.matrix import Matrix, read_matrix
from simengine.formats.tables.preview import Preview, preview
from simengine.formats.tables.read import TableOptions, read_sheet
from simengine.formats.tables.sheet import Sheet
from simengine.formats.tables.write import to_csv, to_xlsx, write_csv

__all__ = [
    "Matrix",
    "Preview",
    "Sheet",
    "TableOptions",
    "preview",
    "read_matrix",
    "read_sheet",
    "to_csv",
    "to_xlsx",
    "write_csv",
]
