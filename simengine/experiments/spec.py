"""What an experiment asks: the one statement of what is valid, for files, the API and pages alike."""

import json
from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import Field, ValidationError, model_validator

from simengine.documents import json_errors, problems_of
from simengine.errors import InputError, Problem, did_you_mean
from simengine.schema import MAX_YEARS, ForcingRow, Month, Name, Spec, Text, field

MAX_RUNS = 200_000
MAX_SEED = 2**53 - 1  # what every JSON client reads exactly

Label = Text | int
Response = Literal["spread", "stay_in_port", "switch_metier"]


class Output(Spec):
    """Numbers to keep from each run."""

    table: Text = field(..., "A result table, such as biomass.")
    name: Name | None = field(None, "What the outcome calls it. Empty means the table's name.")
    by: list[Text] = field([], "Dimensions to split it by, such as year or population.")
    where: dict[Text, list[Label]] = field({}, "The labels to keep, by dimension.")
    first_year: int = field(1, "The first year that counts, from 1.", ge=1)
    last_year: int | None = field(None, "The last year that counts. Empty means the run's last.", ge=1)
    over_years: Literal["period", "last", "mean", "minimum"] = field(
        "period", "The period as a whole (flows summed, stocks at its end), or a statistic of its years."
    )
    limit: float | None = field(None, "Report the risk of falling below this value.")

    @model_validator(mode="after")
    def _is_coherent(self) -> Self:
        if self.last_year is not None and self.last_year < self.first_year:
            raise ValueError("The last year comes before the first.")
        if "run" in self.by or "run" in self.where:
            raise ValueError("Outputs are kept for each run already: leave 'run' out.")
        return self

    @property
    def label(self) -> str:
        kept = ", ".join(str(label) for labels in self.where.values() for label in labels)
        return self.name or (f"{self.table} of {kept}" if kept else self.table)


class Ranged(Spec):
    path: Text = field(..., "A parameter's path. A segment * stands for any.")
    low: float | None = field(None, "The least value.")
    high: float | None = field(None, "The greatest value.")

    @model_validator(mode="after")
    def _has_a_range(self) -> Self:
        if self.low is not None and self.high is not None and self.low >= self.high:
            raise ValueError("The low end must be below the high end.")
        return self


class Varied(Ranged):
    together: bool = field(False, "All that the path matches takes one value, and not one each.")
    relative: bool = field(False, "The values multiply the parameter's own.")
    whole: bool = field(False, "Round the values to whole numbers.")


class Factor(Varied):
    scale: Literal["linear", "log"] = field("linear", "The scale on which values are evenly spread.")
    levels: int = field(5, "The number of values in a factorial design.", ge=2, le=MAX_RUNS)
    values: list[float] = field([], "The values in a factorial design, in place of a range.")

    @model_validator(mode="after")
    def _has_values(self) -> Self:
        if bool(self.values) == (self.low is not None) or (self.low is None) != (self.high is None):
            raise ValueError("Give either low and high, or a list of values.")
        if self.scale == "log" and self.low is not None and self.low <= 0:
            raise ValueError("A log scale needs a low end above 0.")
        return self


class Uncertain(Varied):
    """Draws are cut off at `low` and `high`, and at the parameter's own limits."""

    distribution: Literal["normal", "lognormal", "uniform", "log_uniform", "triangular"] = field(
        ..., "The distribution that each replicate draws from."
    )
    centre: float | None = field(
        None, "The normal's mean, the lognormal's median or the triangle's peak. Empty means its own value."
    )
    sd: float | None = field(None, "The standard deviation; for a lognormal, that of the log.", gt=0)

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        bell = self.distribution in ("normal", "lognormal")
        if bell != (self.sd is not None):
            raise ValueError(f"A {self.distribution} distribution {'needs an' if bell else 'takes no'} sd.")
        if not bell and (self.low is None or self.high is None):
            raise ValueError(f"A {self.distribution} distribution needs low and high.")
        if self.distribution.endswith("uniform") and self.centre is not None:
            raise ValueError(f"A {self.distribution} distribution takes no centre.")
        if self.distribution == "log_uniform" and self.low is not None and self.low <= 0:
            raise ValueError("A log scale needs a low end above 0.")
        return self


class Fitted(Ranged):
    start: float | None = field(None, "Where the search starts. Empty means the parameter's own value.")
    scale: Literal["auto", "linear", "log"] = field(
        "auto", "The scale of the search; auto is log for parameters that run from 0 without limit."
    )


class Observation(Spec):
    at: dict[Text, Label] = field({}, "Its label in each dimension, such as year or class.")
    value: float = field(..., "What was observed, in the table's unit.")


class Observed(Spec):
    table: Text = field(..., "The result table that was observed.")
    rows: list[Observation] = field(..., "The observations.", min_length=1)
    index: bool = field(False, "The values are only proportional to the table's, by a factor to estimate.")
    weight: float = field(1.0, "The weight of each squared error in the fit.", gt=0)

    @model_validator(mode="after")
    def _has_one_shape(self) -> Self:
        if any(row.at.keys() != self.rows[0].at.keys() for row in self.rows):
            raise ValueError("Every observation must name the same dimensions.")
        if self.index and (len(self.rows) < 2 or min(row.value for row in self.rows) <= 0):
            raise ValueError("An index needs at least two values, all above 0.")
        return self


class DesignTable(Spec):
    paths: list[Text] = field(..., "One for each column.", min_length=1)
    rows: list[list[float]] = field(..., "One for each parameter set.", min_length=1)

    @model_validator(mode="after")
    def _is_rectangular(self) -> Self:
        for number, row in enumerate(self.rows, 1):
            if len(row) != len(self.paths):
                raise ValueError(f"Row {number} has {len(row)} values for {len(self.paths)} paths.")
        return self


class ClosedSeason(Spec):
    first_month: Month = field(1, "The first month closed.")
    last_month: Month = field(12, "The last month closed. It may come before the first.")


class ClosureSizes(ClosedSeason):
    """A closure that grows through a zone, in the order of its cells."""

    zone: Text = field(..., "The zone that is closed at the largest size.")
    steps: int = field(5, "The number of sizes, besides none.", ge=1, le=100)
    response: Response = field("spread", "What fishers do with the time that the closure takes from them.")
    max_crowding: float | None = field(None, "As for a closure measure. Empty means no limit.", ge=1)


class Experiment(Spec):
    kind: str
    name: Name | None = field(None, "A title for people.")
    years: int | None = field(None, "The length of each run. Empty means the usual.", ge=1, le=MAX_YEARS)
    seed: int = field(0, "The same seed repeats the experiment exactly.", ge=0, le=MAX_SEED)
    values: dict[Text, float] = field({}, "Parameters set in every run, by path. * stands for any segment.")
    forcing: list[ForcingRow] = field([], "Parameters set in given years or months of every run.")

    @property
    def cases(self) -> list[str | None]:
        """The scenarios that it runs. None is the fishery with no scenario."""
        raise NotImplementedError


class InOneScenario(Experiment):
    scenario: Text | None = field(None, "The scenario in force. Empty means none.")

    @property
    def cases(self) -> list[str | None]:
        return [self.scenario or None]


class Ensemble(Experiment):
    scenarios: list[Text | None] = field([], "The scenarios to compare; null is the fishery without one.")
    outputs: list[Output] = field(..., "What to keep from each run.", min_length=1)
    uncertain: list[Uncertain] = field([], "Parameters that each replicate draws anew.")
    replicates: int = field(1, "The runs of each parameter set in each scenario.", ge=1, le=MAX_RUNS)

    @property
    def cases(self) -> list[str | None]:
        return list(dict.fromkeys(name or None for name in self.scenarios)) or [None]


class Replicates(Ensemble):
    """Repeat scenarios under the same random numbers, for quantiles and risks."""

    kind: Literal["replicates"] = field(..., "The kind of experiment.")
    replicates: int = field(100, "The runs of each scenario.", ge=2, le=MAX_RUNS)
    quantiles: list[Annotated[float, Field(ge=0, le=1)]] = field(
        [0.05, 0.25, 0.5, 0.75, 0.95], "The quantiles to report.", max_length=101
    )


class Designed(Ensemble):
    """Run a design of parameter sets in each scenario, for response curves and MSY."""

    kind: Literal["design"] = field(..., "The kind of experiment.")
    method: Literal["factorial", "latin_hypercube", "sobol", "table"] = field(
        "factorial", "How the parameter sets are chosen."
    )
    factors: list[Factor] = field([], "The parameters to vary.")
    samples: int = field(128, "The parameter sets of a Latin hypercube or Sobol design.", ge=1, le=MAX_RUNS)
    table: DesignTable | None = field(None, "The parameter sets, for the method 'table'.")
    closure: ClosureSizes | None = field(None, "Also vary the size of a closure.")
    msy: Text | None = field(None, "The output that is the yield: find its peak along the one factor.")

    @model_validator(mode="after")
    def _fits_its_method(self) -> Self:
        if (self.method == "table") != (self.table is not None) or (self.table and self.factors):
            raise ValueError("The method 'table' takes a table and no factors; the others take no table.")
        if not (self.factors or self.table or self.closure):
            raise ValueError("Give at least one parameter to vary.")
        if self.method != "factorial" and any(factor.values for factor in self.factors):
            raise ValueError("Only a factorial design takes lists of values: give low and high.")
        return self


class Sensitivity(InOneScenario):
    """Rank parameters by their effect on outputs."""

    kind: Literal["sensitivity"] = field(..., "The kind of experiment.")
    method: Literal["morris", "sobol"] = field("morris", "Morris screens cheaply; Sobol shares out variance.")
    factors: list[Factor] = field(..., "The parameters, each with its range.", min_length=1)
    samples: int = field(32, "Morris trajectories, or Sobol base samples (a power of 2).", ge=4, le=MAX_RUNS)
    outputs: list[Output] = field(..., "What to explain.", min_length=1)

    @model_validator(mode="after")
    def _fits_its_method(self) -> Self:
        if any(factor.values for factor in self.factors):
            raise ValueError("Sensitivity takes no lists of values: give low and high.")
        if self.method == "sobol" and self.samples.bit_count() != 1:
            above = 2 ** self.samples.bit_length()
            raise ValueError(f"Sobol samples must be a power of 2, such as {above // 2} or {above}.")
        return self


class Calibration(InOneScenario):
    """Fit parameters to observed catches or indices."""

    kind: Literal["calibration"] = field(..., "The kind of experiment.")
    fit: list[Fitted] = field(..., "The parameters to fit; each that a path matches is apart.", min_length=1)
    observed: list[Observed] = field(..., "What to fit them to.", min_length=1)
    errors: Literal["auto", "log", "absolute"] = field(
        "auto", "How misfit is measured; auto is log unless an observation is negative."
    )
    max_iterations: int = field(60, "The most steps that the search takes.", ge=1, le=500)


class ClosureSearch(InOneScenario):
    """Find the closures that trade one output against another best."""

    kind: Literal["closure_search"] = field(..., "The kind of experiment.")
    outputs: list[Output] = field(
        [Output(table="biomass"), Output(table="landings_weight")],
        "The two numbers to make as high as possible.",
        min_length=2,
        max_length=2,
    )
    max_cells: int = field(..., "The budget: the most cells that a design closes.", ge=1)
    zones: list[Text] = field([], "Close only cells of these zones. Empty means any cell that is fished.")
    block: int | None = field(
        None, "Close squares of this many cells a side. Empty keeps the squares to 64.", ge=1, le=1000
    )
    seasons: list[ClosedSeason] = field(
        [ClosedSeason()], "The seasons to choose from.", min_length=1, max_length=144
    )
    gears: list[Text] = field([], "Close to these gears only. Empty means all.")
    response: Response = field("spread", "What fishers do with the time that the closure takes from them.")
    max_crowding: float | None = field(None, "As for a closure measure. Empty means no limit.", ge=1)
    max_runs: int = field(2000, "The most designs to try. If that is all, all are tried.", ge=2, le=MAX_RUNS)


SPECS: dict[str, type[Experiment]] = {
    get_args(spec.model_fields["kind"].annotation)[0]: spec
    for spec in (Replicates, Designed, Sensitivity, Calibration, ClosureSearch)
}


def validate(data: Any) -> Experiment:
    """The experiment that JSON data states, or an InputError with each problem at its place."""
    kind = data.get("kind") if isinstance(data, Mapping) else None
    if not isinstance(kind, str) or kind not in SPECS:
        message = f"An experiment is a JSON object whose kind is one of: {', '.join(SPECS)}."
        raise InputError(Problem("/kind", message + did_you_mean(str(kind), SPECS)))
    try:
        return SPECS[kind].model_validate(data)
    except ValidationError as error:
        raise InputError(problems_of(error, data, SPECS[kind])) from None


def parse(content: bytes | str) -> Any:
    """JSON data, not yet validated."""
    with json_errors():
        return json.loads(content)
