"""What one result and a comparison of several both give: tables, arrays and figures."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import pandas as pd
import xarray as xr

from halieus.arguments import Names, checks_keywords, dimensions, hint, labels_kept, several, text
from halieus.case import FinishedRun
from halieus.display import Summarised
from simengine import results
from simengine.errors import InputError
from simengine.plausibility import Implausibility
from simengine.tables import Table

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

Labels = Mapping[str, Any] | None


def described_tables(tables: Mapping[str, Table]) -> pd.DataFrame:
    rows = {name: (each.title, each.units, each.over_time, each.dimensions) for name, each in tables.items()}
    return pd.DataFrame.from_dict(rows, orient="index", columns=["title", "units", "over_time", "dimensions"])


class Runs(Summarised):
    """With more than one run, tables and arrays have the further dimension `scenario`."""

    def __init__(self, runs: Sequence[FinishedRun]) -> None:
        self._runs = list(runs)

    @property
    def tables(self) -> pd.DataFrame:
        """The tables that can be asked for, with their units and dimensions.

        Example:
            >>> halieus.load("example:mixed-2005").run(years=1).tables.loc["catch_weight", "over_time"]
            'sum'
        """
        tables = self._runs[0].tables.items()
        return described_tables(
            {name: each for name, each in tables if all(r.offers(name) for r in self._runs)}
        )

    @property
    def implausible(self) -> Implausibility | None:
        """Why the run, or the baseline, cannot be believed: its `signs` and likely `causes`. Else None.

        Example:
            >>> halieus.load("example:mixed-2005").run(years=2).implausible is None
            True
        """
        return self._runs[0].implausibility

    @checks_keywords
    def table(self, name: str, by: Names | None = None, where: Labels = None) -> pd.DataFrame:
        """A table as tidy rows: the `by` columns, then `value`. Weights are in kg, and NaN is unknown.

        Flows are summed over time, and stocks are taken at the period's end. Runs are averaged, and other
        dimensions summed. A split that was not recorded is worked out by simulating again.

        Args:
            name: Such as `"biomass"` or `"catch_weight"`. See `tables`.
            by: The dimensions to keep, such as `"year"` or `["run", "population"]`.
            where: The label or labels to keep, by dimension, such as `{"year": range(5, 11)}`.

        Example:
            >>> result = halieus.load("example:mixed-2005").run("zg3-4", years=1)
            >>> result.table("catch_weight", by="population").round(-6)
              population       value
            0       pop1  79000000.0
            1       pop2  85000000.0
        """
        runs, kept, labels = self._asked(by, where)
        # Splitting by a population that `where` singles out drops the classes and zones that it lacks.
        single = ["population"] if len(labels.get("population", ())) == 1 and "population" not in kept else []
        parts = []
        for run in runs:
            values = run.query(text(name, "name"), [*kept, *single], labels)
            parts.append(results.tidy(run.result, values)[[*kept, "value"]])
            if len(self._runs) > 1:
                parts[-1].insert(0, "scenario", run.name)
        table = pd.concat(parts, ignore_index=True)
        table.attrs = {"title": values.attrs["long_name"], "units": values.attrs["units"]}
        return table

    @checks_keywords
    def array(self, name: str, by: Names | None = None, where: Labels = None) -> xr.DataArray:
        """The numbers of `table` as an xarray, with exactly the dimensions `by`.

        Args:
            name: As for `table`.
            by: As for `table`.
            where: As for `table`.

        Example:
            >>> halieus.load("example:mixed-2005").run(years=3).array("biomass", by="year,population").shape
            (3, 2)
        """
        runs, kept, labels = self._asked(by, where)
        arrays = [run.query(text(name, "name"), kept, labels).copy() for run in runs]
        if len(self._runs) == 1:
            return arrays[0]
        names = pd.Index([run.name for run in runs], name="scenario", dtype=object)
        return xr.concat(arrays, names, join="outer", coords="minimal", compat="override")

    @checks_keywords
    def plot(self, name: Names, by: Names | None = None, where: Labels = None) -> "Figure":
        """A table as Plotly lines, in tonnes, with a band for the middle 90% of the runs.

        Args:
            name: A table, or several with the same units.
            by: What runs along the plot: `"year"` (the default), `"time"`, `"month"`, `"class"`, `"age"` or
                `"length"`. One more dimension, such as `"population"`, gives a line to each of its labels.
            where: As for `table`.

        Example:
            >>> figure = halieus.load("example:mixed-2005").run(years=3).plot("biomass", by="population")
            >>> [line.name for line in figure.data]
            ['pop1', 'pop2']
        """
        from halieus.plots import lines

        runs, kept, labels = self._asked(by, where)
        return lines(runs, [text(each, "name") for each in several(name)], kept, labels, self._doubt())

    def charts(self) -> "dict[str, Figure]":
        """The model's own charts, such as yield curves, as Plotly figures by title. Some models have none.

        Example:
            >>> len(halieus.load("example:two-patch").run(years=5).charts()) > 0
            True
        """
        from halieus.plots import charts
        from simengine.comparison import shows

        return charts(shows.charts(self._runs), self._doubt())

    def _asked(
        self, by: Names | None, where: Labels
    ) -> tuple[list[FinishedRun], list[str], dict[str, list[Any]]]:
        """The runs that `where` keeps, and `by` and `where` as each of those runs takes them."""
        kept, labels = dimensions(by), labels_kept(where)
        if len(self._runs) == 1:
            return self._runs, kept, labels
        if not (names := labels.pop("scenario", [run.name for run in self._runs])):
            raise InputError("Choose at least one scenario.")
        return [self._named(name) for name in names], [each for each in kept if each != "scenario"], labels

    def _named(self, name: Any) -> FinishedRun:
        for run in self._runs:
            if name == run.name or (name is None and run.inputs.scenario is None):
                return run
        raise InputError(f"There is no scenario '{name}' here.{hint(name, (run.name for run in self._runs))}")

    def _doubt(self) -> str:
        """A figure travels without its result, so it carries this."""
        doubted = [run.name for run in self._runs if run.implausibility]
        return f"Not plausible, so do not rely on it: {', '.join(doubted)}" if doubted else ""
