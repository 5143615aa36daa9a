"""From files, folders, zips and workbooks to the tables in them."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath

from simengine.errors import InputError, in_file
from simengine.formats.archives import MAX_MEMBERS, open_zip, read_member
from simengine.formats.assessments.corrections import Corrections
from simengine.formats.tables import Sheet, TableOptions, read_sheet
from simengine.formats.tables.sheet import MAX_BYTES, MAX_CELLS, too_many_cells
from simengine.formats.tables.workbook import MAX_UNPACKED_BYTES, read_worksheets, worksheet_as_sheet
from simengine.spelling import composed

Files = Mapping[str, bytes | str]

_ZIP = b"PK\x03\x04"
# Scripts, reports and pictures lie beside the tables in an assessment's folder.
_NOT_TABLES = frozenset(
    (
        *(".r", ".rmd", ".rproj", ".rdata", ".rda", ".rds", ".py", ".cpp", ".tpl", ".exe", ".o", ".so"),
        *(".md", ".bib", ".pdf", ".doc", ".docx", ".pptx", ".html", ".json", ".png", ".jpg", ".jpeg", ".svg"),
    )
)


@dataclass
class Unpacked:
    """Each file's table, or its error, or why it was not opened. Members are named `zip/member`."""

    sheets: dict[str, Sheet] = field(default_factory=dict)
    errors: dict[str, InputError] = field(default_factory=dict)
    skipped: dict[str, str] = field(default_factory=dict)


def files_at(*paths: str | Path) -> dict[str, bytes]:
    """The contents of files, and of the files in folders, by name."""
    found: dict[str, Path] = {}
    try:
        for path in map(Path, paths):
            inside = sorted(path.rglob("*")) if path.is_dir() else [path]
            for file in inside:
                name = file.relative_to(path).as_posix() if path.is_dir() else path.name
                if file == path or (file.is_file() and not _is_hidden(name)):
                    found[file.as_posix() if name in found else name] = file
        tables = [file for name, file in found.items() if _may_be_table(name)]
        _check_size(len(found), sum(file.stat().st_size for file in tables))
        return {name: file.read_bytes() if _may_be_table(name) else b"" for name, file in found.items()}
    except OSError as error:
        raise InputError(f"This cannot be read: {error.strerror}.", str(error.filename)) from None


def unpack(files: Files, corrections: Corrections, options: TableOptions) -> Unpacked:
    unpacked = Unpacked()
    cells = 0
    for name, content in _unzipped(files, corrections):
        if corrections.ignores(name):
            unpacked.skipped[name] = "ignored, as corrected"
        elif not _may_be_table(name):
            unpacked.skipped[name] = "not a table"
        elif not content.strip():
            unpacked.skipped[name] = "empty"
        else:
            try:
                sheets = _sheets(name, content, options)
            except InputError as error:
                unpacked.errors[name] = error
                continue
            cells += sum(len(row.cells) for sheet in sheets for row in sheet.rows)
            if cells > MAX_CELLS:
                raise too_many_cells(name)
            for sheet in sheets:
                if corrections.ignores(sheet.source):
                    unpacked.skipped[sheet.source] = "ignored, as corrected"
                else:
                    unpacked.sheets[sheet.source] = sheet
    return unpacked


def _unzipped(files: Files, corrections: Corrections) -> Iterator[tuple[str, bytes | str]]:
    count, size = len(files), sum(map(len, files.values()))
    _check_size(count, size)
    for given, content in files.items():
        name = _tidy(given)
        is_zip = isinstance(content, bytes) and content.startswith(_ZIP) and _may_be_table(name)
        if isinstance(content, str) or not is_zip or corrections.ignores(name):
            yield name, content
            continue
        with in_file(name), open_zip(content, MAX_UNPACKED_BYTES) as archive:
            members = [each for each in archive.infolist() if not each.is_dir()]
            count, size = count + len(members), size + sum(each.file_size for each in members) - len(content)
            _check_size(count, size)
            if {"[Content_Types].xml", "mimetype"} & {*archive.namelist()}:  # a workbook
                yield name, content
                continue
            for member in members:
                if not _is_hidden(_tidy(member.filename)):
                    yield f"{name}/{_tidy(member.filename)}", read_member(archive, member.filename)


def _sheets(name: str, content: bytes | str, options: TableOptions) -> list[Sheet]:
    if isinstance(content, str) or not content.startswith(_ZIP) or len(content) > MAX_BYTES:
        return [read_sheet(content, name, options)]
    if name.lower().endswith(".zip"):
        raise InputError("A zip inside a zip is not opened. Unzip it first.", name)
    with in_file(name):
        worksheets = {title: rows for title, rows in read_worksheets(content).items() if rows}
    sheets = []
    for title, rows in worksheets.items():
        source = f"{name}/{_tidy(title)}"
        with in_file(source):
            sheet = worksheet_as_sheet(rows)
        sheet.source, sheet.decimal = source, options.decimal or None
        sheets.append(sheet)
    return sheets


def _tidy(name: str) -> str:
    return composed(name).replace("\\", "/")


def _is_hidden(name: str) -> bool:
    return any(part.startswith((".", "~$", "__MACOSX")) for part in PurePosixPath(name).parts)


def _may_be_table(name: str) -> bool:
    return PurePosixPath(name).suffix.lower() not in _NOT_TABLES


def _check_size(count: int, size: int) -> None:
    if count > MAX_MEMBERS or size > MAX_UNPACKED_BYTES:
        limits = f"{MAX_UNPACKED_BYTES // 2**20} MB in {MAX_MEMBERS:,} files"
        raise InputError(f"The assessment is too large; the limit is {limits}.")
