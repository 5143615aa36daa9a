"""What an experiment found, in a form that pages, files and the API can show without knowing its kind."""

import io
import json
import zlib
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, is_dataclass
from functools import cached_property
from typing import IO, Any
from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipFile

import numpy as np
import pandas as pd

from simengine.errors import InputError, Problem, did_you_mean
from simengine.exhibits import Chart, KeyFigure, Series
from simengine.experiments.members import Column
from simengine.plausibility import Implausibility
from simengine.request import Array

MAX_CHARTS = 24
SAMPLE_BYTES = 1024
RUNS, TIDY_RUNS = "runs", "tidy_runs"
_RUN_COLUMNS = "columns of runs"


@dataclass(frozen=True)
class Estimates(Series):
    """A series with an interval around each value, or with names in place of its x values."""

    low: Sequence[float | None] = ()
    high: Sequence[float | None] = ()
    names: Sequence[str] = ()


@dataclass
class Outcome:
    """The first table is the main one. `fit` holds the values that a calibration would write back.

    `implausible` says why the baseline cannot be believed, and `cautions` what else to know before the rest.
    `run_columns` says what each output's column of the table `runs` holds.
    """

    tables: dict[str, pd.DataFrame]
    key_figures: list[KeyFigure] = field(default_factory=list)
    charts: list[Chart] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    fit: dict[str, float] = field(default_factory=dict)
    implausible: Implausibility | None = None
    cautions: list[Problem] = field(default_factory=list)
    run_columns: Sequence[Column] = ()

    def table(self, name: str) -> pd.DataFrame:
        """One of `tables`, or `tidy_runs`."""
        check_table_name(name, self.tables)
        if name == TIDY_RUNS:
            return TidyRuns(self.tables[RUNS], self.run_columns).rows()
        return self.tables[name]

    def summary(self) -> dict[str, Any]:
        """Everything but the tables' rows, as JSON data. A number that is not finite is None."""
        notes = list(self.notes)
        if len(self.charts) > MAX_CHARTS:
            notes.append(f"Only {MAX_CHARTS} of {len(self.charts)} charts are drawn. The tables hold it all.")
        described = {
            "implausible": self.implausible,
            "cautions": self.cautions,
            "key_figures": self.key_figures,
            "charts": self.charts[:MAX_CHARTS],
            "notes": notes,
            "fit": self.fit,
            "tables": [
                {"name": name, "columns": list(table.columns), "rows": len(table)}
                for name, table in self.tables.items()
            ],
        }
        text = json.dumps(described, default=lambda each: vars(each) if is_dataclass(each) else each.tolist())
        return dict(json.loads(text, parse_constant=lambda _: None))

    def tables_to_bytes(self) -> bytes:
        """A NumPy archive: for each table its columns' names, and an array for each column."""
        arrays: dict[str, Any] = {_RUN_COLUMNS: _packed(list(self.run_columns))}
        for name, table in self.tables.items():
            arrays[name] = _packed(list(table.columns))
            for index, (_, column) in enumerate(table.items()):
                numeric = column.dtype.kind in "fi"
                arrays[f"{name}.{index}"] = column.to_numpy() if numeric else _packed(column.tolist())
        file = io.BytesIO()
        with ZipFile(file, "w") as archive:
            for name, array in arrays.items():
                np.save(content := io.BytesIO(), array)
                archive.writestr(f"{name}.npy", content.getvalue(), _compression(content.getvalue()))
        return file.getvalue()


@dataclass(frozen=True, eq=False)
class TidyRuns:
    """The table `runs` with one number in a row: the run's own columns, `output`, its labels, and `value`.

    It can have millions of rows, so they are made only when asked for.
    """

    runs: pd.DataFrame
    columns: Sequence[Column]

    def __len__(self) -> int:
        return len(self.runs) * len(self.columns)

    def rows(self, start: int = 0, stop: int | None = None) -> pd.DataFrame:
        run, column = np.divmod(np.array(range(len(self))[start:stop], dtype=np.int64), len(self.columns))
        settings, labels, values = self._parts
        sides = [settings.iloc[run].reset_index(drop=True), labels.iloc[column].reset_index(drop=True)]
        return pd.concat(sides, axis=1).assign(value=values[run, column])

    @cached_property
    def _parts(self) -> tuple[pd.DataFrame, pd.DataFrame, Array]:
        """A row for each run, a row for each column, and the values [run, column]."""
        headings = [str(column) for column in self.columns]
        return self.runs.drop(columns=headings), described(self.columns), self.runs[headings].to_numpy(float)


def table_names(stored: Iterable[str]) -> list[str]:
    """The tables that can be asked of an outcome that holds these."""
    names = list(stored)
    return [*names, TIDY_RUNS] if RUNS in names else names


def check_table_name(name: str, stored: Iterable[str]) -> None:
    if name not in (names := table_names(stored)):
        hint = did_you_mean(name, names) or f" There are: {', '.join(names)}."
        raise InputError(f"There is no table '{name}'.{hint}")


def _compression(content: bytes) -> int:
    """Simulated numbers hardly shrink, and trying would take longer than all else that ends an experiment."""
    sample = content[-SAMPLE_BYTES:]
    return ZIP_DEFLATED if len(zlib.compress(sample)) < 0.75 * len(sample) else ZIP_STORED


def _packed(items: list[Any]) -> Any:
    return np.frombuffer(json.dumps(items).encode(), np.uint8)


def read_table(file: IO[bytes], name: str) -> pd.DataFrame:
    """One of the tables that `tables_to_bytes` wrote."""
    with np.load(file) as stored:
        names = json.loads(stored[name].tobytes())
        arrays = (stored[f"{name}.{index}"] for index in range(len(names)))
        columns = [
            pd.Series(json.loads(array.tobytes()), dtype=object) if array.dtype == np.uint8 else array
            for array in arrays
        ]
    return pd.DataFrame(dict(zip(names, columns, strict=True)))


def read_tidy_runs(file: IO[bytes], outputs: Sequence[str]) -> TidyRuns:
    """From what `tables_to_bytes` wrote, for an experiment whose outputs have these labels.

    Halieus 0.1.0 kept only each column's heading, so there the whole heading is the `output`.
    """
    runs = read_table(file, RUNS)
    file.seek(0)
    with np.load(file) as stored:
        kept = json.loads(stored[_RUN_COLUMNS].tobytes()) if _RUN_COLUMNS in stored else []
    if kept:
        return TidyRuns(runs, [Column(output, tuple(map(tuple, at))) for output, at in kept])
    split = tuple(f"{label} (" for label in outputs)
    return TidyRuns(runs, [Column(name) for name in runs if name in outputs or name.startswith(split)])


def rows_of(table: pd.DataFrame) -> Iterator[list[Any]]:
    """Plain Python values, with None for what is unknown."""
    for row in table.itertuples(index=False, name=None):
        yield [None if isinstance(cell, float) and not np.isfinite(cell) else cell for cell in row]


def described(columns: Sequence[Column]) -> pd.DataFrame:
    """A row for each column: its output, and its label in every dimension that any of them has."""
    labels = [dict(column.at) for column in columns]
    dimensions = dict.fromkeys(dimension for at in labels for dimension in at)
    return pd.DataFrame(
        {"output": [column.output for column in columns]}
        | {name: pd.Series([at.get(name) for at in labels], dtype=object) for name in dimensions}
    )
