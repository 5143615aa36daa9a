"""Several files, or zips of them, read as one forcing."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import PurePosixPath
from typing import NamedTuple

from simengine import documents
from simengine.errors import InputError, Problem, in_file
from simengine.formats.archives import open_zip, read_member
from simengine.formats.forcing.matrices import Reading, read_as_forcing
from simengine.formats.forcing.meaning import CALENDAR_FROM, MatrixOptions, When
from simengine.formats.inputs import read_forcing_with_lines
from simengine.formats.tables import TableOptions, read_sheet
from simengine.formats.tables.sheet import MAX_BYTES
from simengine.mixed.spec import Fishery
from simengine.schema import MAX_YEARS, Document, ForcingRow
from simengine.years import Calendar

MAX_ROWS = 1_000_000
_TABLE_SUFFIXES = ("", ".csv", ".tsv", ".txt", ".dat", ".xlsx")


class Origin(NamedTuple):
    """Where a row came from. A matrix's rows have no line."""

    file: str
    line: int | None = None


@dataclass
class Forcing:
    """`origins` has one for each row. `notes` say how matrices were read, and what was left out."""

    rows: list[ForcingRow] = field(default_factory=list)
    origins: list[Origin] = field(default_factory=list)
    notes: list[Problem] = field(default_factory=list)


class _File(NamedTuple):
    source: str  # for messages
    name: str  # what may say what it holds: its own name, after its folders in a zip
    content: bytes


def read_forcing_files(
    files: Iterable[tuple[str, bytes]],
    document: Document,
    matrix_options: MatrixOptions | None = None,
    table_options: TableOptions | None = None,
) -> Forcing:
    """The forcing in files, given by name and content, or an InputError if one is faulty or ambiguous."""
    options, forcing = matrix_options or MatrixOptions(), Forcing()
    readings: list[tuple[str, Reading]] = []
    for source, name, content in _unzipped(files, forcing.notes):
        sheet = read_sheet(content, source, table_options)
        if sheet.semantic is None:
            for line, row in read_forcing_with_lines(sheet):
                forcing.rows.append(row)
                forcing.origins.append(Origin(source, line))
        elif isinstance(document, Fishery):
            with in_file(source):
                readings.append((source, read_as_forcing(name, sheet.semantic, document, options)))
        else:
            raise InputError(
                "A matrix can force only a mixed fishery. Give year, month, path and value.", source
            )
        forcing.notes += [Problem(source, str(warning)) for warning in sheet.warnings]
        if len(forcing.rows) + sum(len(reading.values) for _, reading in readings) > MAX_ROWS:
            raise InputError(
                f"This makes more than {MAX_ROWS:,} rows of forcing, which is the limit.", source
            )
    _add_matrices(forcing, readings, options.first_year or Calendar.of(document).start_year)
    _check_files_agree(forcing)
    return forcing


def with_forcing(document: Document, forcing: Forcing, add: bool = False) -> Document:
    """The document with this as its own forcing. With `add`, it keeps the rows that are not given anew."""
    if not forcing.rows:
        raise InputError("The forcing has no rows. Choose another file, or go on without one.")
    anew = {(row.year, row.month, row.path) for row in forcing.rows}
    kept = [row for row in document.forcing if add and (row.year, row.month, row.path) not in anew]
    rows = [row.given() for row in (*kept, *forcing.rows)]
    try:
        return documents.validate(document.given() | {"forcing": rows})
    except InputError as error:
        raise InputError(_located(problem, forcing) for problem in error.problems) from None


def _located(problem: Problem, forcing: Forcing) -> Problem:
    """The document knows only the path at fault, and this adds the first file and line that set it."""
    for row, (file, line) in zip(forcing.rows, forcing.origins, strict=True):
        if problem.place == "/forcing" and problem.message.startswith(f"{row.path}: "):
            return Problem(f"{file}: from line {line}" if line else file, problem.message)
    return problem


def _unzipped(files: Iterable[tuple[str, bytes]], notes: list[Problem]) -> Iterator[_File]:
    contents: dict[str, bytes] = {}
    for source, content in files:
        if contents.setdefault(source, content) != content:
            raise InputError("Two different files have this name. Rename one, or zip their folders.", source)
        own = _File(source, _path(source).name, content)
        with in_file(source):
            members = _members(own, notes) if content.startswith(b"PK") else [own]
        yield from members


def _path(name: str) -> PurePosixPath:
    return PurePosixPath(name.replace("\\", "/"))


def _members(zipped: _File, notes: list[Problem]) -> list[_File]:
    archive = open_zip(zipped.content, MAX_BYTES)
    names = sorted(member.filename for member in archive.infolist() if not member.is_dir())
    if "[Content_Types].xml" in names or "mimetype" in names:  # a workbook is a zip too
        return [zipped]
    members = []
    for name in names:
        path, source = _path(name), f"{zipped.source}: {name}"
        if any(part.startswith((".", "__MACOSX")) for part in path.parts):
            continue
        if path.suffix.lower() in _TABLE_SUFFIXES and not path.stem.lower().startswith("readme"):
            members.append(_File(source, f"{zipped.name}/{path}", read_member(archive, name)))
        else:
            notes.append(Problem(source, "This is not a table, and is left out."))
    if not members:
        raise InputError("This zip holds no table or matrix (.csv, .txt or .xlsx).")
    return members


def _add_matrices(forcing: Forcing, readings: Sequence[tuple[str, Reading]], first_year: int | None) -> None:
    years = {year for _, reading in readings for (year, _), _ in reading.values if year}
    calendar = sorted(year for year in years if year >= CALENDAR_FROM)
    if first_year is None and len(calendar) > 1:
        raise InputError(
            f"The matrices are for the years {calendar[0]} to {calendar[-1]}. "
            "Say which calendar year is year 1 of a run (--first-year)."
        )
    for source, reading in readings:
        forcing.notes.append(Problem(source, " ".join(reading.remarks)))
        for ((year, month), path), value in reading.values.items():
            if year in calendar:
                year = None if first_year is None else year - first_year + 1
            if year is None or 1 <= year <= MAX_YEARS:
                forcing.rows.append(ForcingRow(year=year, month=month, path=path, value=value))
                forcing.origins.append(Origin(source))
    if calendar:
        forcing.notes.append(Problem("", _calendar_note(calendar, first_year)))


def _calendar_note(years: list[int], first_year: int | None) -> str:
    if first_year is None:
        return f"{years[0]} is the only year given, so its values hold in every year of a run."
    if not any(0 <= year - first_year < MAX_YEARS for year in years):
        raise InputError(f"The matrices are for {years[0]} to {years[-1]}, outside a run from {first_year}.")
    return f"{first_year} is year 1 of a run." + " Earlier years are left out." * (years[0] < first_year)


def _check_files_agree(forcing: Forcing) -> None:
    """Within a file the later row wins, but files have no order."""
    last: dict[tuple[When, str], dict[str, float]] = {}
    for row, origin in zip(forcing.rows, forcing.origins, strict=True):
        last.setdefault(((row.year, row.month), row.path), {})[origin.file] = row.value
    for (_, path), by_file in last.items():
        if len(set(by_file.values())) > 1:
            (first, one), *others = by_file.items()
            second, other = next(pair for pair in others if pair[1] != one)
            raise InputError(
                f"{first} and {second} both set {path} for the same time, to {one:g} and {other:g}. "
                "Leave one of them out, or put its year in each file's name."
            )
