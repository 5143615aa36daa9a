"""The short-term forecast: an interim year, and then each option's F, catch and SSB."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.optimize.elementwise import find_root

from simengine.conditioning.options import Option, option_from, usual_options
from simengine.conditioning.projection import Projection, doubts_about, population_named
from simengine.errors import InputError, Problem
from simengine.mixed.biology.stock_recruit import KG_PER_TONNE
from simengine.mixed.spec import Fishery, Population
from simengine.request import Array, Indices
from simengine.schema import Document
from simengine.years import Calendar

__all__ = ["Forecast", "ForecastRow", "Option", "forecast", "usual_options"]

STATUS_QUO = "fsq=1"
MAX_OPTIONS = 200
# The most fishing that is tried, as a mean F. Under 0.005% of the fish survive it.
HIGHEST_F = 10.0
# Shares of that, among which each option's answer is bracketed before it is refined.
_TRIALS = np.concatenate([[0], np.geomspace(1e-3, 1, 15)])
_TOLERANCES = {"xrtol": 1e-11, "frtol": 1e-11}
_TABLES = (
    *("fishing_mortality", "ssb_at_spawning"),
    *("catch_weight", "other_catch_weight", "landings_weight", "other_landings_weight"),
)


@dataclass(frozen=True)
class ForecastRow:
    """One year under one option, in tonnes. `f` is mean F, and the catch includes outside fishing."""

    option: str
    f: float
    catch: float
    landings: float
    discards: float
    ssb: float
    ssb_next: float


@dataclass(frozen=True)
class Forecast:
    """`years` are the interim year, that of the options and the next, as pages show them."""

    population: str
    years: tuple[int, int, int]
    status_quo_f: float
    interim: ForecastRow
    rows: list[ForecastRow]
    notes: list[str]

    @property
    def interim_in_words(self) -> str:
        row, (year, *_) = self.interim, self.years
        return (
            f"In the interim year ({year}), F is {row.f:.4g} and the catch {row.catch:,.6g} t. SSB goes from "
            f"{row.ssb:,.7g} t to {row.ssb_next:,.7g} t."
        )


class _Outcome(NamedTuple):
    """[run] for each number of a `ForecastRow`."""

    f: Array
    catch: Array
    landings: Array
    discards: Array
    ssb: Array
    ssb_next: Array

    def row(self, label: str, run: int) -> ForecastRow:
        """Without the digits that the search has not settled, so that F = 0.36 reads as such."""
        return ForecastRow(label, *(float(f"{values[run]:.10g}") for values in self))


def forecast(
    fishery: Document,
    interim: Option | str | None,
    options: Sequence[Option | str],
    population: str | None = None,
) -> Forecast:
    """The interim year is year 1, and the options are for year 2. They are `Option`s or texts such as
    "f=0.36", "fsq=1.2", "catch=4952" or "ssb=2974". An interim of None is the status quo.

    Raises an InputError for an aim that no fishing reaches.
    """
    stock = population_named(fishery, population)
    assert isinstance(fishery, Fishery)
    if not 1 <= len(options) <= MAX_OPTIONS:
        raise InputError(f"Give from 1 to {MAX_OPTIONS} options, not {len(options):,}.")
    interim_aim = option_from(STATUS_QUO if interim is None else interim, stock)
    aims = [option_from(each, stock) for each in options]
    projection, calendar = Projection(fishery, stock), Calendar.of(fishery)

    def in_interim_year(multipliers: Array) -> _Outcome:
        return _outcome(projection, multipliers, multipliers, 1)

    status_quo_f = float(in_interim_year(np.ones(1)).f[0])
    if not status_quo_f > 0:
        raise InputError(f"{stock.name} is not fished in {calendar.name(1)}, so there is no F to scale.")
    held: Array = np.ones(1)
    if (interim_aim.aim, interim_aim.value) != ("fsq", 1):
        search = _Search(in_interim_year, stock, status_quo_f, calendar, 1)
        if problem := search.out_of_reach(interim_aim):
            raise InputError(Problem(f"interim {problem.place}", problem.message))
        held = search.multipliers([interim_aim])

    def in_option_year(multipliers: Array) -> _Outcome:
        return _outcome(projection, held.repeat(len(multipliers)), multipliers, 2)

    search = _Search(in_option_year, stock, status_quo_f, calendar, 2)
    missed = {aim: problem for aim in aims if (problem := search.out_of_reach(aim))}
    if refused := [problem for aim, problem in missed.items() if aim.required]:
        raise InputError(refused)
    rows = []
    if reached := [aim for aim in aims if aim not in missed]:
        outcome = in_option_year(search.multipliers(reached))
        rows = [outcome.row(aim.label, run) for run, aim in enumerate(reached)]
    return Forecast(
        stock.name,
        (calendar.shown(1), calendar.shown(2), calendar.shown(3)),
        status_quo_f,
        in_interim_year(held).row(interim_aim.label, 0),
        rows,
        [*doubts_about(stock, status_quo_f), *map(str, missed.values()), *_assumptions(stock)],
    )


def _outcome(projection: Projection, first: Array, later: Array, year: int) -> _Outcome:
    tables = projection.run(first, later, year + 1, _TABLES)
    now = {table: values[:, year - 1] for table, values in tables.items()}
    catch = (now["catch_weight"] + now["other_catch_weight"]) / KG_PER_TONNE
    landings = (now["landings_weight"] + now["other_landings_weight"]) / KG_PER_TONNE
    ssb, ssb_next = tables["ssb_at_spawning"][:, year - 1 :].T / KG_PER_TONNE
    return _Outcome(now["fishing_mortality"], catch, landings, np.maximum(catch - landings, 0), ssb, ssb_next)


class _Search:
    """Finds the multipliers of fishing that meet some aims in one year, all in the same passes."""

    def __init__(
        self,
        outcome_of: Callable[[Array], _Outcome],
        stock: Population,
        status_quo_f: float,
        calendar: Calendar,
        year: int,
    ) -> None:
        self._outcome_of, self._stock, self._status_quo_f = outcome_of, stock, status_quo_f
        self._calendar, self._year = calendar, year
        self._trials = _TRIALS * max(HIGHEST_F / status_quo_f, 1)
        self._tried = outcome_of(self._trials)

    def _excess(self, option: Option, outcome: _Outcome) -> Array:
        """[run]: above 0 where there is more fishing than the option asks for."""
        match option.aim:
            case "ssb":
                return option.value - outcome.ssb_next
            case "fsq":
                return outcome.f - option.value * self._status_quo_f
            case "advice":
                trigger = getattr(self._stock.reference_points, "msy_btrigger_tonnes", None)
                return outcome.f - option.value * (np.minimum(outcome.ssb / trigger, 1) if trigger else 1)
        return np.asarray(getattr(outcome, option.aim) - option.value)

    def out_of_reach(self, option: Option) -> Problem | None:
        excess, tried = self._excess(option, self._tried), self._tried
        if excess[0] <= 0 <= excess.max():
            return None
        this_year, next_year = self._calendar.name(self._year), self._calendar.name(self._year + 1)
        if option.aim == "ssb":
            end, fishing = (0, "no fishing") if excess[0] > 0 else (-1, f"an F of {tried.f[-1]:.3g}")
            reason = f"with {fishing} in {this_year}, SSB in {next_year} is {tried.ssb_next[end]:,.7g} t"
        elif option.aim in ("catch", "landings"):
            most = getattr(tried, option.aim).max()
            reason = f"F up to {tried.f[-1]:.3g} gives {option.aim} of at most {most:,.7g} t in {this_year}"
        else:
            reason = f"the highest F that is tried in {this_year} is {tried.f.max():.3g}"
        return Problem(option.label, f"This cannot be reached: {reason}.")

    def multipliers(self, options: Sequence[Option]) -> Array:
        """[option]: the least that meets each. None may be out of reach."""
        enough = np.array([np.argmax(self._excess(option, self._tried) >= 0) for option in options])
        found = self._trials[enough]

        def excess(multipliers: Array, which: Indices) -> Array:
            outcome = self._outcome_of(multipliers)
            return np.array([self._excess(options[each], outcome)[run] for run, each in enumerate(which)])

        if (unsettled := np.flatnonzero(enough)).size:
            bracket = self._trials[enough[unsettled] - 1], found[unsettled]
            found[unsettled] = find_root(excess, bracket, args=(unsettled,), tolerances=_TOLERANCES).x
        return found


def _assumptions(stock: Population) -> list[str]:
    notes = []
    rule = stock.stock_recruitment
    if stock.recruitment_sd or (rule and (rule.residual_noise or rule.rule == "resampled")):
        notes.append(
            "Recruits have no noise in a forecast: they are those that the population's rule expects."
        )
    if stock.f_before_spawning and (
        isinstance(stock.f_before_spawning, str) or np.any(stock.f_before_spawning)
    ):
        notes.append("Some fishing comes before spawning, so next year's SSB takes the same F to go on.")
    if stock.mean_f_classes in (None, (0, stock.class_count - 1)) and stock.class_count > 1:
        notes.append(f"Mean F is over all the classes of {stock.name}. Published values seldom are.")
    return notes
