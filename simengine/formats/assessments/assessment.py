"""A stock assessment, in fish and kg, with the place that each part came from."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from simengine.errors import InputError, Problem
from simengine.formats.assessments.quantities import QUANTITIES, Shape
from simengine.formats.tables.sheet import listed
from simengine.request import Array

# What a stock cannot be projected without. Landings weights can stand for catch weights.
ESSENTIAL = (
    "stock_numbers",
    "fishing_mortality",
    "natural_mortality",
    "stock_weights",
    "catch_weights",
    "maturity",
)


@dataclass(frozen=True)
class Finding:
    """What one file, or one column of it, was taken for. `quantity` is None if it was left out.

    `reason` says how it was recognised, or why it was left out. `ages` and `years` are the first and last.
    """

    file: str
    column: str = ""
    shape: Shape | None = None
    quantity: str | None = None
    reason: str = ""
    units: str | None = None
    units_from: Literal["assumed", "file", "correction"] | None = None
    ages: tuple[int, int] | None = None
    years: tuple[int, int] | None = None

    @property
    def key(self) -> str:
        """Its name in messages and in corrections."""
        return f"{self.file}: {self.column}" if self.column else self.file


@dataclass(frozen=True, eq=False)
class Assessment:
    """One stock, in fish and kg. Quantities go by their names in `QUANTITIES`, and NaN means unknown.

    `at_age` are [year, age] and `yearly` are [year], over every year and age from the first to the last.
    Only what the files hold is there: no quantity is worked out from others.
    """

    ages: tuple[int, ...]
    years: tuple[int, ...]
    plus_group: bool
    at_age: dict[str, Array]
    yearly: dict[str, Array]
    reference_points: dict[str, float]
    mean_f_ages: tuple[int, int] | None = None
    findings: list[Finding] = field(default_factory=list)
    warnings: list[Problem] = field(default_factory=list)

    @property
    def missing(self) -> list[str]:
        """The essential quantities that no file holds."""
        held = {*self.at_age, *(["catch_weights"] if "landings_weights" in self.at_age else [])}
        return [name for name in ESSENTIAL if name not in held]

    def source_of(self, quantity: str) -> str:
        return " and ".join(finding.key for finding in self.findings if finding.quantity == quantity)

    def require(self, *quantities: str) -> None:
        """Raises an InputError unless these are held; by default, the essential ones."""
        held = {*self.at_age, *self.yearly, *self.reference_points}
        absent = [name for name in quantities if name not in held] if quantities else self.missing
        if absent:
            files = listed(list(dict.fromkeys(finding.file for finding in self.findings)))
            raise InputError([Problem("", self._absence(name)) for name in absent], files)

    def in_year(self, quantity: str, year: int) -> Array:
        """A quantity's value at every age, or an InputError that names the file that lacks one."""
        self.require(quantity)
        table, label = self.at_age[quantity], QUANTITIES[quantity].label
        known = [each for each, row in zip(self.years, table, strict=True) if not np.isnan(row).all()]
        if year not in known:
            span = f" Its years are {known[0]} to {known[-1]}." if known else ""
            raise InputError(f"The table of {label} has nothing for {year}.{span}", self.source_of(quantity))
        values: Array = table[self.years.index(year)]
        if unknown := [age for age, value in zip(self.ages, values, strict=True) if np.isnan(value)]:
            message = f"The table of {label} has no value in {year} for age {listed(unknown)}."
            raise InputError(message, self.source_of(quantity))
        return values

    def _absence(self, name: str) -> str:
        quantity = QUANTITIES[name]
        usual = ", ".join(quantity.aliases.split()[:3]) or quantity.label
        unread = [each.key for each in self.findings if not each.quantity and each.shape == quantity.shape]
        advice = f"say which holds it, of {listed(unread)}" if unread else "say which one holds it"
        return (
            f"No file gives the {quantity.label}. Add a file or column (usual names: {usual}), or {advice}."
        )
