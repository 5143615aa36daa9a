"""Runs beside a baseline."""

from collections.abc import Mapping, Sequence
from copy import copy
from typing import TYPE_CHECKING, Any

import pandas as pd

from halieus.arguments import checks_keywords, labels_kept, text
from halieus.case import FinishedRun
from halieus.display import Card, counted
from halieus.notices import warn, warn_implausible
from halieus.result import Result
from halieus.runs import Labels, Runs
from simengine.comparison.places import Places, places
from simengine.comparison.summary import summarise, tidy_rows
from simengine.comparison.sureness.check import REPLICATES, how_sure
from simengine.errors import InputError, Problem

if TYPE_CHECKING:
    from plotly.graph_objects import Figure


class Comparison(Runs):
    """What `Fishery.compare` and `compare` give. Its tables have a first column, `scenario`.

    A scenario's name gives that scenario's `Result`.

    Example:
        >>> comparison = halieus.load("example:mixed-2005").compare("none", "zg3-4", years=2)
        >>> comparison.table("biomass")["scenario"].tolist()
        ['none', 'zg3-4']
        >>> comparison["zg3-4"].table("biomass").shape
        (1, 1)
    """

    __iter__ = None  # or Python would iterate by asking for the scenarios 0, 1, 2...

    def __init__(self, runs: Sequence[FinishedRun]) -> None:
        super().__init__(runs)
        self._summary = summarise(self._runs)
        for lines in self._implausible_lines():
            warn_implausible(lines)
        told = {warning.message for warning in self.warnings}
        for message in (*self._beyond_causes(), *(note for note in self.notes if note not in told)):
            warn(message)

    def __getitem__(self, scenario: str | None) -> Result:
        return Result(self._named(scenario))

    @property
    def summary(self) -> pd.DataFrame:
        """The comparison page's table: each stock, fleet and strategy in the short term, long term and whole.

        `value` is a yearly mean in `units`, and `change` is a share of the baseline's value.

        Example:
            >>> summary = halieus.load("example:mixed-2005").compare("none", "zg3-4", years=2).summary
            >>> summary["period"].unique().tolist()
            ['short', 'long', 'whole']
        """
        headings, *rows = tidy_rows(self._summary)
        return pd.DataFrame(rows, columns=list(headings)).astype({"value": float, "change": float})

    @property
    def findings(self) -> dict[str, list[str]]:
        """For each scenario but the baseline, what it changes and which stocks collapse, in sentences.

        Example:
            >>> list(halieus.load("example:mixed-2005").compare("none", "zg3-4", years=2).findings)
            ['zg3-4']
        """
        return {each.name: [*each.sentences, *each.collapses] for each in self._summary.scenarios[1:]}

    @property
    def answer(self) -> dict[str, list[str]]:
        """For each scenario but the baseline, the sentences that its page opens with.

        Example:
            >>> halieus.load("example:mixed-2005").compare("none", "zg3-4").answer["zg3-4"][0]
            'Against the baseline in years 8 to 10, the spawning stock of pop1 is ...'
        """
        return {each.name: list(each.sentences) for each in self._summary.answer.scenarios}

    @property
    def status(self) -> pd.DataFrame:
        """Each population's long term against its reference points, which are `ours` if it has none.

        With replicates, `risk` is the chance of falling below Blim in the long term.

        Example:
            >>> list(halieus.load("example:mixed-2005").compare("none", "zg3-4", years=2).status)
            ['scenario', 'population', 'ssb_tonnes', 'f', 'status', 'ours', 'risk']
        """
        rows = [
            (
                each.scenario,
                stock.population,
                each.ssb_tonnes,
                each.f,
                each.words,
                stock.points.ours,
                each.risk and each.risk.long_term,
            )
            for stock in self._summary.status
            for each in stock.standings
        ]
        columns = ["scenario", "population", "ssb_tonnes", "f", "status", "ours", "risk"]
        return pd.DataFrame(rows, columns=columns).astype({"risk": float})

    @checks_keywords
    def by_place(self, *, near_km: float | None = None) -> pd.DataFrame:
        """Effort, biomass and catch inside, near and far from each closure, beside the baseline.

        Values are yearly means of the long term, in `units`. `pooled` marks a population whose zones are
        mixed every month, so that it cannot differ by place within one.

        Args:
            near_km: The distance from the edge that counts as near. By default, two cells.

        Example:
            >>> comparison = halieus.load("example:mixed-2005").compare("none", "zg3-4", years=1)
            >>> comparison.by_place(near_km=60)["band"].unique().tolist()
            ['inside', 'near', 'far']
        """
        return pd.DataFrame(
            {
                "scenario": each.scenario,
                **vars(row),
                "pooled": any(one.pooled for one in each.profiles if one.population == row.population),
            }
            for each in self._places(near_km)
            for row in each.rows
        ).drop(columns="title")

    def by_distance(self) -> pd.DataFrame:
        """Each population's t per km² by the `km` from the edge of each closure: below 0 is inside.

        Example:
            >>> list(halieus.load("example:mixed-2005").compare("none", "zg3-4", years=1).by_distance())
            ['scenario', 'population', 'km', 'baseline', 'value', 'pooled']
        """
        rows = [
            (each.scenario, profile.population, *ring, profile.pooled)
            for each in self._places(None)
            for profile in each.profiles
            for ring in zip(profile.km, profile.baseline, profile.value, strict=True)
        ]
        return pd.DataFrame(rows, columns=["scenario", "population", "km", "baseline", "value", "pooled"])

    def _places(self, near_km: float | None) -> list[Places]:
        if not (found := places(self._runs, near_km)):
            raise InputError(
                "No scenario here closes an area that the baseline leaves open, on the same grid."
            )
        return found

    @checks_keywords
    def how_sure(
        self, *, recruitment_sd: float | None = None, replicates: int = REPLICATES
    ) -> dict[str, list[str]]:
        """Compare again under noise, other responses of fishers and other mobility, and say what holds.

        Args:
            recruitment_sd: For the populations that have no noise, if there are any. 0 adds none.
            replicates: Of each scenario, with the same luck in all.

        Example:
            >>> comparison = halieus.load("example:mixed-2005").compare("none", "zg3-4", years=4)
            >>> list(comparison.how_sure(recruitment_sd=0.4, replicates=10))
            ['zg3-4']
        """
        found = how_sure(self._runs, recruitment_sd, replicates)
        left_out = [f"Not tried. {each}" for each in found.not_tried]
        return {each.name: [*each.sentences, *left_out] for each in found.scenarios}

    @property
    def differences(self) -> dict[str, list[str]]:
        """For each scenario but the baseline, how its inputs differ from the baseline's.

        Example:
            >>> halieus.load("example:mixed-2005").compare("none", "zg3-4", years=1).differences
            {'zg3-4': ['Adds the measure ...']}
        """
        return {each.name: list(each.differences) for each in self._summary.scenarios[1:]}

    @property
    def warnings(self) -> list[Problem]:
        """The warnings that could make this comparison wrong, such as sides that differ in their forcing.

        Example:
            >>> halieus.load("example:mixed-2005").compare("none", "zg3-4", years=1).warnings
            []
        """
        return list(self._summary.cautions)

    @property
    def notes(self) -> list[str]:
        """What the engine says of the runs, such as why a scenario's measure did little.

        Example:
            >>> halieus.load("example:mixed-2005").compare("none", "zg3-4", years=1).notes[0]
            'No price is given for pop1, pop2. ...'
        """
        remarks = (f"In {each.name}, {remark}" for each in self._summary.scenarios for remark in each.remarks)
        return [*self._summary.notes, *remarks]

    @checks_keywords
    def map(self, name: str, where: Labels = None, *, scenario: str | None = None) -> "Figure":
        """A scenario's table less the baseline's, by cell, as a Plotly heat map in tonnes.

        Args:
            name: A table of the mixed model that has the dimension `cell`.
            where: As for `table`.
            scenario: By default, the first after the baseline.

        Example:
            >>> comparison = halieus.load("example:mixed-2005").compare("none", "zg3-4", years=1)
            >>> bool(comparison.map("effort").data[0].z.min() < 0)
            True
        """
        from halieus.plots import heat_map

        run = self._runs[1] if scenario is None else self._named(scenario)
        return heat_map(run, self._runs[0], text(name, "name"), labels_kept(where), self._doubt())

    def _implausible_lines(self) -> list[list[str]]:
        return [
            run.implausibility.lines(f"The scenario '{run.name}'" if position else "The baseline")
            for position, run in enumerate(self._runs)
            if run.implausibility
        ]

    def _beyond_causes(self) -> list[Problem]:
        return [each for each in self.warnings if not self.implausible or each not in self.implausible.causes]

    def _card(self) -> Card:
        baseline = self._runs[0]
        years = counted(self._summary.periods[-1].last_year, "year")
        facts = [("baseline", " ".join([f"{baseline.name}.", *self._summary.scenarios[0].collapses]))]
        facts += [(name, " ".join(sentences)) for name, sentences in self.findings.items()]
        facts += [("note", note) for note in self.notes]
        alarms = [line for lines in self._implausible_lines() for line in lines]
        title = f"Comparison in {baseline.document.name}, {years}"
        return Card(title, facts, [*alarms, *map(str, self._beyond_causes())])


def compare(*results: Result | Sequence[Result] | Mapping[str, Result]) -> Comparison:
    """Set results beside the first, the baseline. They may be of different fisheries of one model.

    Args:
        results: Two or more, one by one or as a list. Each goes by its scenario's name; give a dict to
            name them yourself.

    Example:
        >>> fishery = halieus.load("example:mixed-2005")
        >>> smaller = fishery.with_values({"/fleets/fleet1/vessels": 30})
        >>> comparison = halieus.compare({"today": fishery.run(years=2), "half": smaller.run(years=2)})
        >>> comparison.differences["half"]
        ["Fleet 'fleet1', vessels: ...60...30."]
    """
    given: Any = results[0] if len(results) == 1 else results
    listed = list(given.values()) if isinstance(given, Mapping) else given
    if not isinstance(listed, Sequence) or len(listed) < 2 or not all(isinstance(r, Result) for r in listed):
        raise InputError("Give two or more results of run(), the baseline first.")
    for result in listed:
        result._require_inputs()
    runs: list[FinishedRun] = [copy(result._run) for result in listed]
    if len(models := dict.fromkeys(run.document.model for run in runs)) > 1:
        raise InputError(f"Results of different models cannot be compared: {', '.join(models)}.")
    names = [str(name) for name in given] if isinstance(given, Mapping) else [run.name for run in runs]
    for position, (run, name) in enumerate(zip(runs, names, strict=True), 1):
        run.name = name if names.count(name) == 1 else f"{name} ({position})"
    return Comparison(runs)
