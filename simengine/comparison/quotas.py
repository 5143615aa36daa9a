"""Each year's quotas, their uptake, and the stock that chokes each strategy."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from simengine.comparison.cases import Case, known, readable
from simengine.comparison.settings import measures_of
from simengine.mixed.rules import has_quota


@dataclass(frozen=True)
class Quota:
    """By year, as means of the runs: the tonnes allowed and used, and used as a share of allowed."""

    measure: str
    populations: list[str]
    limits: str
    allowed: list[float | None]
    used: list[float | None]
    uptake: list[float | None]


@dataclass(frozen=True)
class Choke:
    """By year: the stocks whose quota ran out first for a strategy most often, and in what share of runs."""

    strategy: str
    populations: list[list[str]]
    shares: list[float]


@dataclass(frozen=True)
class QuotaUse:
    """`years` are of the calendar if there is one. `chokes` leaves out the strategies for which no quota
    ever ran out."""

    scenario: str
    years: list[int]
    quotas: list[Quota]
    chokes: list[Choke]


def with_quotas(cases: Sequence[Case]) -> list[Case]:
    return [case for case in cases if case.offers("quota") and any(map(has_quota, measures_of(case)))]


def quota_use(case: Case) -> QuotaUse:
    allowed, used, uptake = (
        readable(case.query(table, ["measure", "year"])) for table in ("quota", "quota_used", "quota_uptake")
    )
    quotas = [
        Quota(
            measure.name,
            measure.populations,
            getattr(measure, "limits", "landings"),
            *(known(values.sel(measure=measure.name)) for values in (allowed, used, uptake)),
        )
        for measure in measures_of(case)
        if has_quota(measure)
    ]
    years = case.extent.calendar.shown(allowed["year"].values).tolist()
    return QuotaUse(case.name, years, quotas, list(_chokes(case)))


def _chokes(case: Case) -> Iterator[Choke]:
    values = case.query("choke_stock", ["strategy", "year", "population"])
    stocks = values["population"].values
    for strategy, by_year in zip(values["strategy"].values.tolist(), values.values, strict=True):
        if (most := by_year.max(axis=1)).any():
            first = (by_year == most[:, None]) & (by_year > 0)
            yield Choke(strategy, [stocks[np.flatnonzero(own)].tolist() for own in first], most.tolist())
