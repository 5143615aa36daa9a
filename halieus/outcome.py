"""What an experiment found."""

from dataclasses import asdict
from typing import TYPE_CHECKING

import pandas as pd

from halieus.arguments import checks_keywords, text
from halieus.display import Card, Summarised, first_few
from halieus.notices import warn, warn_implausible
from simengine.comparison.words import number
from simengine.errors import Problem
from simengine.experiments import outcome as engine
from simengine.experiments.spec import Experiment
from simengine.plausibility import Implausibility
from simengine.schema import Document

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

KEY_FIGURES_SHOWN = 10


class Outcome(Summarised):
    """What `Fishery.experiment` gives: tables, charts and key figures. Weights are in kg.

    Example:
        >>> halieus.load("example:mixed-2005").experiment("replicates", replicates=2, years=1, outputs="ssb")
        Experiment 'replicates' in ...
    """

    def __init__(self, outcome: engine.Outcome, document: Document, spec: Experiment) -> None:
        self._outcome, self._document, self._spec = outcome, document, spec
        if self.implausible:
            warn_implausible(self.implausible.lines("The baseline"))
        for message in (*self._beyond_causes(), *self.notes):
            warn(message)

    @property
    def tables(self) -> list[str]:
        """The names that `table` takes, the main one first.

        Example:
            >>> fishery = halieus.load("example:mixed-2005")
            >>> fishery.experiment("replicates", replicates=2, years=1, outputs="ssb").tables
            ['summary', ...'runs', 'tidy_runs']
        """
        return engine.table_names(self._outcome.tables)

    @checks_keywords
    def table(self, name: str | None = None) -> pd.DataFrame:
        """One of the outcome's tables. `runs` has a row for each run, and `tidy_runs` for each number.

        Args:
            name: One of `tables`. By default, the main one.

        Example:
            >>> outcome = halieus.load("example:mixed-2005").experiment(
            ...     "replicates", replicates=2, years=3, outputs={"table": "biomass", "by": "year"})
            >>> outcome.table("tidy_runs").columns.tolist()
            ['run', 'scenario', 'replicate', 'output', 'year', 'value']
        """
        return (
            self._outcome.table(self.tables[0] if name is None else text(name, "name")).copy().infer_objects()
        )

    @property
    def fit(self) -> dict[str, float]:
        """A calibration's values by path, as `Fishery.with_values` takes them. Empty for other kinds.

        Example:
            >>> fishery, path = halieus.load("example:mixed-2005"), "/fleets/fleet1/vessels"
            >>> seen = fishery.with_values({path: 40}).run(years=1).table("effort", by="fleet")
            >>> observed = {"table": "effort", "rows": seen}
            >>> round(fishery.experiment("calibration", years=1, fit=path, observed=observed).fit[path], 3)
            40.0
        """
        return dict(self._outcome.fit)

    @property
    def key_figures(self) -> pd.DataFrame:
        """The headline numbers.

        Example:
            >>> fishery = halieus.load("example:mixed-2005")
            >>> figures = fishery.experiment("replicates", replicates=2, years=1, outputs="ssb").key_figures
            >>> "Runs" in figures["label"].tolist()
            True
        """
        return pd.DataFrame(map(asdict, self._outcome.key_figures), columns=["label", "value", "unit"])

    @property
    def implausible(self) -> Implausibility | None:
        """Why the baseline cannot be believed: its `signs` and likely `causes`. Else None.

        Example:
            >>> fishery = halieus.load("example:mixed-2005")
            >>> fishery.experiment("replicates", replicates=2, years=1, outputs="ssb").implausible is None
            True
        """
        return self._outcome.implausible

    @property
    def warnings(self) -> list[Problem]:
        """The warnings that could make this outcome wrong.

        Example:
            >>> fishery = halieus.load("example:mixed-2005")
            >>> fishery.experiment("replicates", replicates=2, years=1, outputs="ssb").warnings
            []
        """
        return list(self._outcome.cautions)

    @property
    def notes(self) -> list[str]:
        """What to know in reading the tables, such as runs that failed.

        Example:
            >>> fishery = halieus.load("example:mixed-2005")
            >>> notes = fishery.experiment("replicates", replicates=2, years=1, outputs="revenue").notes
            >>> any("unknown" in note for note in notes)
            True
        """
        return list(self._outcome.notes)

    def charts(self) -> "dict[str, Figure]":
        """The experiment's charts, as Plotly figures by title.

        Example:
            >>> outcome = halieus.load("example:mixed-2005").experiment(
            ...     "design", years=1, outputs="catch_weight", design={"/fleets/fleet1/vessels": [30, 60]})
            >>> len(outcome.charts())
            1
        """
        from halieus.plots import charts

        return charts(self._outcome.charts, "The baseline is not plausible." if self.implausible else "")

    def _beyond_causes(self) -> list[Problem]:
        return [each for each in self.warnings if not self.implausible or each not in self.implausible.causes]

    def _card(self) -> Card:
        facts = [
            (each.label, f"{number(each.value) if isinstance(each.value, float) else each.value}{each.unit}")
            for each in self._outcome.key_figures[:KEY_FIGURES_SHOWN]
        ]
        facts += [("tables", first_few(self.tables)), *(("note", note) for note in self.notes)]
        alarms = self.implausible.lines("The baseline") if self.implausible else []
        title = f"Experiment '{self._spec.name or self._spec.kind}' in {self._document.name}"
        return Card(title, facts, [*alarms, *map(str, self._beyond_causes())])
