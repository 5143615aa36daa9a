"""Forcing, designs and observations, from files, DataFrames or dicts."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, fields
from typing import Any

import pandas as pd
from pydantic import ValidationError

from halieus.arguments import file_name, hint, mapping, plain, records, several, text, whole_number
from halieus.notices import warn
from simengine.documents import problems_of
from simengine.errors import InputError, Problem
from simengine.experiments.observations import observed_rows
from simengine.files import read_file
from simengine.formats.forcing import Forcing, MatrixOptions, read_forcing_files
from simengine.formats.forcing.files import Origin
from simengine.formats.inputs import read_design, read_observed
from simengine.formats.tables import Sheet, TableOptions, read_sheet
from simengine.schema import Document, Scenario


@dataclass(frozen=True)
class Reading:
    """Settles what files leave ambiguous. The fields are named as the command line's options are."""

    decimal: str | None = None
    separator: str | None = None
    encoding: str | None = None
    worksheet: str | None = None
    matrix_holds: str | None = None
    matrix_steps: str | None = None
    first_year: int | None = None

    @classmethod
    def of(cls, given: Mapping[str, Any] | None) -> "Reading":
        known = [each.name for each in fields(cls)]
        options: dict[str, Any] = {}
        for name, value in mapping(given, "reading", '{"decimal": ","}').items():
            if name not in known:
                raise InputError(f"'reading' has no option '{name}'.{hint(name, known)}")
            if value is not None:
                options[name] = whole_number(value, name) if name == "first_year" else text(value, name)
        return cls(**options)

    @property
    def of_tables(self) -> TableOptions:
        return TableOptions(self.decimal, self.separator, self.encoding, self.worksheet)

    @property
    def of_matrices(self) -> MatrixOptions:
        return MatrixOptions(self.matrix_holds, self.matrix_steps, self.first_year)


def is_file(given: Any) -> bool:
    return isinstance(given, str | os.PathLike)


def forcing_from(given: Any, document: Document, reading: Reading) -> Forcing:
    """From one file or several, a DataFrame, a dict of columns, or one row or several as dicts."""
    items = several(given)
    if items and all(map(is_file, items)):
        names = [file_name(each, "forcing") for each in items]
        files = [(name, read_file(name)) for name in names]
        forcing = read_forcing_files(files, document, reading.of_matrices, reading.of_tables)
        for note in forcing.notes:
            warn(note)
        return forcing
    rows = [_with_plain_headings(row) for row in _rows(given, "forcing")]
    data = {"name": "forcing", "forcing": rows}
    try:
        valid = Scenario.model_validate(data).forcing
    except ValidationError as error:
        raise InputError(problems_of(error, data, Scenario)) from None
    return Forcing(list(valid), [Origin("forcing")] * len(valid))


def design_from(given: Any, reading: Reading) -> dict[str, Any]:
    """{"paths": [...], "values": [run][path]}, from a file, a DataFrame, a dict of columns, or rows."""
    if is_file(given):
        with _sheet(given, "design", reading) as sheet:
            design = read_design(sheet)
        return {"paths": list(design.paths), "values": design.values.tolist()}
    rows = _rows(given, "design")
    headings = [*getattr(given, "columns", ()), *(heading for row in rows for heading in row)]
    paths = [str(heading) for heading in dict.fromkeys(headings) if heading != "run"]
    if not rows or not paths:
        raise InputError("The design has no rows: give one for each run.")
    for path in paths:
        if not path.startswith("/"):
            raise InputError(f"A design's columns are paths, such as /fleets/trawlers/vessels, not '{path}'.")
        for number, row in enumerate(rows, 1):
            if type(row.get(path)) not in (int, float) or not abs(row[path]) < 1e308:
                raise InputError(Problem(path, f"Run {number} of the design needs a number here."))
    return {"paths": paths, "values": [[float(row[path]) for path in paths] for row in rows]}


def observations_from(given: Any, reading: Reading) -> Any:
    """A calibration's rows, from a file or a DataFrame with a column for each dimension, and `value`."""
    if is_file(given):
        with _sheet(given, "rows", reading) as sheet:
            return observed_rows(read_observed(sheet))
    rows = _rows(given, "rows")
    if any("at" in row for row in rows):
        return rows
    table = pd.DataFrame(rows)
    if "value" not in table or table.isna().any(axis=None):
        raise InputError("Each observation needs a value, and a label in each dimension, such as year.")
    return plain(observed_rows(table))


def _rows(given: Any, argument: str) -> list[dict[str, Any]]:
    data = plain(given)
    if isinstance(data, dict) and any(isinstance(column, list) for column in data.values()):
        if len({len(column) for column in data.values() if isinstance(column, list)}) > 1:
            raise InputError(f"The columns of '{argument}' differ in length.")
        return records(pd.DataFrame(data))
    rows = several(data)
    if not all(isinstance(row, dict) for row in rows):
        raise InputError(f"'{argument}' is a file, a DataFrame, a dict of columns, or a list of dicts.")
    return rows


def _with_plain_headings(row: dict[str, Any]) -> dict[str, Any]:
    folded = {str(heading).strip().casefold(): cell for heading, cell in row.items()}
    return folded if len(folded) == len(row) else row


@contextmanager
def _sheet(file: Any, argument: str, reading: Reading) -> Iterator[Sheet]:
    name = file_name(file, argument)
    sheet = read_sheet(read_file(name), name, reading.of_tables)
    yield sheet
    for warning in sheet.warnings:
        warn(f"{name}: {warning}")
