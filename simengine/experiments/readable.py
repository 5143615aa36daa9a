"""An outcome as pages show it: in tonnes and calendar years, with paths and tables' names in words."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd

from simengine import registry
from simengine.comparison.cases import COLLECTION_OF
from simengine.comparison.words import amount
from simengine.difference import describe
from simengine.documents import spelled_as_in
from simengine.experiments.observations import Observations
from simengine.experiments.outputs import units_of
from simengine.experiments.spec import Calibration, Experiment, Sensitivity
from simengine.names import display_name
from simengine.schema import Document
from simengine.years import FIRST_CALENDAR_YEAR, Calendar

KG_PER_TONNE = 1000
COLUMN_FOR_EACH_OUTPUT = ("runs", "responses", "msy", "front", "sizes")
ROW_FOR_EACH_OUTPUT = ("summary", "risks", "differences", "indices", "fit")
# In a table with a row for each output, the columns that are in that output's unit.
IN_UNITS = re.compile(
    r"mean|sd|q[\d.e-]+|limit|difference(_error)?|mu(_star(_margin)?)?|sigma|observed|fitted"
)
HEADINGS = {
    "output": "Result",
    "path": "Parameter",
    "other_path": "Other parameter",
    "metier": "Métier",
    "sd": "SD",
    "area": "Cells closed",
    "mu": "Mean effect",
    "mu_star": "Mean absolute effect",
    "mu_star_margin": "Its margin",
    "sigma": "SD of the effects",
}


def parameter_words(name: str) -> str:
    """A path, a pattern or a multiplier of either, as in "Every fleet, vessels (multiplier)"."""
    path = name.removesuffix(" (multiplier)")
    words = re.sub(r"(\w+) '\*'", lambda found: _every(found[1]), describe(path))
    if path.startswith("/populations/"):
        words = re.sub(r", (\d+)$", r", class \1", words)
        words = re.sub(r", \*$", ", every class", words)
    return _capitalised(words) + name[len(path) :]


def _every(word: str) -> str:
    return "for each" if word == "for" else f"every {word.lower()}"


def _capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


class Readable:
    """Works from what is stored, so the outcome itself keeps the units and paths that programs read."""

    def __init__(self, document: Document, spec: Experiment) -> None:
        spec = spelled_as_in(document, spec)
        tables = registry.model_named(document.model).tables
        outputs = (
            Observations(spec).outputs if isinstance(spec, Calibration) else getattr(spec, "outputs", [])
        )
        self._calendar = Calendar.of(document)
        self._ranks_parameters = isinstance(spec, Sensitivity)
        self._document, self._names, self._units = document, {}, {}
        for output in outputs:
            label, table = output.label, tables[output.table]
            unnamed = f"{label} ".startswith(f"{output.table} ")
            self._names[label] = table.title + label[len(output.table) :] if unnamed else label
            self._units[label] = units_of(table, document)
        if isinstance(spec, Calibration):
            self._units |= {
                each.label: "" for each, seen in zip(outputs, spec.observed, strict=True) if seen.index
            }

    def summary(self, summary: Mapping[str, Any], paths: Iterable[str] = ()) -> dict[str, Any]:
        """From `Outcome.summary`. `paths` are any that its notes name besides its tables' columns."""
        columns = (column for table in summary["tables"] for column in table["columns"])
        known = sorted({*paths, *(each for each in columns if each.startswith("/"))}, key=len, reverse=True)
        # Words have commas of their own, so a list of them takes semicolons.
        pattern = re.compile(rf"({'|'.join(map(re.escape, known)) or '(?!)'})(?![\w/])(, (?=/))?")

        def in_words(text: str) -> str:
            return pattern.sub(lambda found: parameter_words(found[1]) + ("; " if found[2] else ""), text)

        figures = map(self._figure, summary["key_figures"])
        return {
            **summary,
            "key_figures": [figure | {"label": in_words(figure["label"])} for figure in figures],
            "charts": [self._chart(chart) for chart in summary["charts"]],
            "notes": [self._with_names(in_words(note)) for note in summary["notes"]],
        }

    def table(self, name: str, table: pd.DataFrame) -> pd.DataFrame:
        """One of the outcome's tables. Two of the headings that it gives may be the same."""
        units = table["output"].map(self._units) if name in ROW_FOR_EACH_OUTPUT else None
        columns = []
        for column, values in table.items():
            heading, unit = self._heading(column := str(column)), ""
            if name in COLUMN_FOR_EACH_OUTPUT and (label := self.output_of(column)) is not None:
                heading, unit = self._with_names(column), self._units[label]
                values = values / KG_PER_TONNE if unit == "kg" else values
            elif units is not None and IN_UNITS.fullmatch(column):
                values = values.where(units != "kg", values / KG_PER_TONNE)
                unit = units.iloc[0] if units.nunique() == 1 else ""
            elif units is not None and column == "output":
                values = values.map(self._names)
                if units.nunique() > 1 and any(map(IN_UNITS.fullmatch, table.columns)):
                    values = values.combine(units, _with_unit)
            elif column in ("path", "other_path", "parameter"):
                values = values.map(parameter_words)
            elif column == "year" and self._calendar.start_year:
                values = values.map(self._year, na_action="ignore")
            elif (name, column) == ("fit", "error"):
                values, unit = 100 * values, "%"
            columns.append(values.rename(_with_unit(heading, unit)))
        return pd.concat(columns, axis=1)

    def subject(self, column: str, labels: Mapping[str, Any]) -> str:
        """An output or one of its columns, for the middle of a sentence, with any labels by dimension."""
        name = self._with_names(column)
        name = name[0].lower() + name[1:] if name[1:2].islower() else name
        shown = [
            display_name(self._document, COLLECTION_OF[dimension], label)
            if dimension in COLLECTION_OF
            else self._dated(f"{dimension} {label}")
            for dimension, label in labels.items()
        ]
        return " of ".join(filter(None, [name, ", ".join(shown)]))

    def quantity(self, column: str, value: float) -> str:
        """A value of an output or of one of its columns, rounded, with its unit."""
        unit = self._units[self.output_of(column) or column]
        if pd.isna(value):
            return "unknown"
        return f"{amount(value / KG_PER_TONNE)} t" if unit == "kg" else f"{amount(value)} {unit}".strip()

    def _heading(self, column: str) -> str:
        if column.startswith("/"):
            return parameter_words(column)
        if column.endswith((" risk", " risk_error")):
            output, _, statistic = column.rpartition(" ")
            return f"{self._with_names(output)}, {statistic.replace('_', ' ')}"
        if re.fullmatch(r"q[\d.]+", column):
            return f"{column[1:]}% quantile"
        return HEADINGS.get(column) or _capitalised(column.replace("_", " "))

    def output_of(self, column: str) -> str | None:
        """The label of the output that a `Column`'s text belongs to."""
        split = (label for label in self._units if column.startswith(f"{label} (") and column.endswith(")"))
        return column if column in self._units else max(split, key=len, default=None)

    def _with_names(self, text: str) -> str:
        labels = "|".join(map(re.escape, sorted(self._names, key=len, reverse=True)))
        # Among words, a bare "biomass" or "effort" may be the word, and reads well as it is.
        pattern = rf"^(?:{labels})(?!\w)|(?<= )(?=\w+_)(?:{labels})(?!\w)"
        return self._dated(re.sub(pattern, lambda found: self._names[found[0]], text))

    def _year(self, year: Any) -> Any:
        return self._calendar.shown(year) if year < FIRST_CALENDAR_YEAR else year

    def _dated(self, text: str) -> str:
        """With the calendar year for a label such as "year 3", alone or among others in brackets."""
        label = r"(?:^|(?<=\()|(?<=, ))year (\d{1,3})(?=[,)]|$)"
        return re.sub(label, lambda found: self._calendar.name(int(found[1])), text)

    def _figure(self, figure: dict[str, Any]) -> dict[str, Any]:
        label, value = figure["label"], figure["value"]
        if risk := re.fullmatch(r"(.*: risk of (.*) below )([\d.e+-]+)", label):
            unit = self._units.get(self.output_of(risk[2]) or "", "")
            limit = float(risk[3]) / (KG_PER_TONNE if unit == "kg" else 1)
            label = f"{risk[1]}{limit:,.12g} {'t' if unit == 'kg' else unit}".rstrip()
        elif label.endswith(" (kg)") and value is not None:
            label, value = _in_tonnes(label), value / KG_PER_TONNE
        return figure | {"label": self._with_names(label), "value": value}

    def _chart(self, chart: dict[str, Any]) -> dict[str, Any]:
        shown = chart | {"title": self._with_names(chart["title"])}
        shown["series"] = series = [dict(each) for each in chart["series"]]
        for axis, fields in (("x_label", ("x",)), ("y_label", ("y", "low", "high"))):
            if chart[axis].startswith("/"):
                shown[axis] = parameter_words(chart[axis])
                continue
            shown[axis] = _capitalised(self._with_names(_in_tonnes(chart[axis])))
            for each in series if chart[axis].endswith(" (kg)") else ():
                for field in each.keys() & fields:
                    each[field] = [None if value is None else value / KG_PER_TONNE for value in each[field]]
        for each in series if shown["x_label"] == "Year" else ():
            each["x"] = list(map(self._year, each["x"]))
        for each in series if self._ranks_parameters else ():
            each["names"] = [parameter_words(name) for name in each["names"]]
        return shown


def _in_tonnes(label: str) -> str:
    return re.sub(r" \(kg\)$", " (t)", label)


def _with_unit(words: str, unit: str) -> str:
    return _in_tonnes(f"{words} ({unit})") if unit else words
