"""The result of a run, and its file."""

from dataclasses import asdict
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import xarray as xr

from halieus.arguments import FilePath, checks_keywords, file_name, labels_kept, text
from halieus.case import BareResult, FinishedRun
from halieus.display import Card, counted, first_few
from halieus.notices import warn, warn_implausible
from halieus.runs import Labels, Runs
from simengine import exhibits, results
from simengine.comparison import figures, words
from simengine.comparison.cases import CATCH_TABLES, STOCK_TABLES
from simengine.comparison.cautions import cautions
from simengine.errors import InputError, Problem, in_file
from simengine.files import read_file, write_file
from simengine.formats import netcdf
from simengine.formats.bundle import read_bundle, write_bundle
from simengine.request import Margin
from simengine.sources import Source

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

    from halieus.fishery import Fishery

# The variable of a saved result that holds the bytes of its bundle.
INPUTS = "halieus_bundle"


class Result(Runs):
    """What `Fishery.run` and `open_result` give: one or more runs of one scenario.

    Example:
        >>> halieus.load("example:mixed-2005").run("zg3-4", years=2, replicates=3)
        Result of ..., scenario zg3-4, 2 years, mean of 3 runs
        ...
    """

    def __init__(self, run: FinishedRun) -> None:
        super().__init__([run])
        self._run = run

    @property
    def dataset(self) -> xr.Dataset:
        """A copy of all that was recorded. Each table's variables have the dimensions `run` and `time` first.

        Example:
            >>> halieus.load("example:mixed-2005").run(years=2).dataset["biomass"].sizes["time"]
            24
        """
        return self._run.result.copy(deep=True)

    @property
    def fishery(self) -> "Fishery":
        """The fishery that was run. The `run` of this one repeats the result, unless told otherwise.

        Example:
            >>> halieus.load("example:mixed-2005").run(years=2).fishery.run().dataset.sizes["time"]
            24
        """
        from halieus.fishery import Fishery

        self._require_inputs()
        return Fishery(Source(self._run.document, self._run.inputs))

    @property
    def warnings(self) -> list[Problem]:
        """The warnings that could make these results wrong. Pages show the same ones above a result.

        Example:
            >>> halieus.load("example:mixed-2005").run(years=1).warnings
            []
        """
        return cautions([self._run])

    @property
    def notes(self) -> list[str]:
        """What the engine says of the run, such as why revenue is unknown.

        Example:
            >>> halieus.load("example:mixed-2005").run(years=1).notes[0]
            'No price is given for pop1, pop2. ...'
        """
        return results.notes(self._run.result)

    @property
    def events(self) -> pd.DataFrame:
        """What the measures did, and when. `runs` lists the runs in which they did; None means all.

        Example:
            >>> halieus.load("example:mixed-2005").run("zg3-4", years=1).events.columns.tolist()
            ['year', 'month', 'measure', 'text', 'runs']
        """
        rows = [asdict(event) for event in results.events(self._run.result)]
        return pd.DataFrame(rows, columns=["year", "month", "measure", "text", "runs"])

    @property
    def key_figures(self) -> pd.DataFrame:
        """The model's own headline numbers, such as an equilibrium. Some models have none.

        Example:
            >>> halieus.load("example:two-patch").run(years=5).key_figures.columns.tolist()
            ['label', 'value', 'unit']
        """
        found = exhibits.exhibits_of(self._run.result).key_figures
        return pd.DataFrame(map(asdict, found), columns=["label", "value", "unit"])

    @checks_keywords
    def map(self, name: str, where: Labels = None) -> "Figure":
        """A table of the mixed model by cell, as a Plotly heat map in tonnes.

        Args:
            name: A table that has the dimension `cell`.
            where: As for `table`. Without a year, flows are those of the whole run, and stocks at its end.

        Example:
            >>> figure = halieus.load("example:mixed-2005").run(years=2).map("effort", where={"year": 2})
            >>> figure.data[0].z.shape
            (4, 5)
        """
        from halieus.plots import heat_map

        self._require_inputs()
        return heat_map(self._run, None, text(name, "name"), labels_kept(where), self._doubt())

    @checks_keywords
    def save(self, path: FilePath) -> None:
        """Write the result with its inputs as NetCDF or, if the name ends in .zip, its bundle.

        Args:
            path: The file. `open_result` reads the NetCDF. `load` and servers repeat the run from a bundle.

        Example:
            >>> halieus.load("example:mixed-2005").run(years=1).save("result.nc")
            >>> halieus.open_result("result.nc").dataset.sizes["time"]
            12
        """
        name, dataset = file_name(path, "path"), self._run.result
        if name.lower().endswith((".csv", ".xlsx", ".json")):
            raise InputError(
                "A result is saved as .nc or .zip. For a table, use table(...).to_csv(...).", name
            )
        if name.lower().endswith(".zip"):
            self._require_inputs()
            write_file(name, write_bundle(self._run.inputs))
            return
        if not isinstance(self._run, BareResult):
            bundle = np.frombuffer(write_bundle(self._run.inputs), np.uint8)
            dataset = dataset.assign({INPUTS: (f"{INPUTS}_byte", bundle)})
        write_file(name, netcdf.to_bytes(dataset))

    def _require_inputs(self) -> None:
        if isinstance(self._run, BareResult):
            raise InputError(
                "This result's file does not hold its inputs. Load its fishery or bundle, and run it."
            )

    def _card(self) -> Card:
        run, extent = self._run, self._run.extent
        title = [f"Result of {run.document.name}"]
        title += [f"scenario {run.inputs.scenario}"] if run.inputs.scenario else []
        title += [counted(extent.years, "year")]
        title += [f"mean of {extent.runs:,} runs"] if extent.runs > 1 else []
        facts = []
        recorded = {margin.table for margin in results.margins(run.result) if self._has_totals(margin)}
        for choices in (STOCK_TABLES, CATCH_TABLES):
            if table := next((each for each in choices if each in recorded), None):
                yearly = figures.yearly(run, table, "population")
                last = (f"{label} {words.number(value)}" for label, value in yearly.iloc[-1].items())
                units = yearly.attrs["units"]
                facts.append((f"{table}, year {extent.years}{units and f' ({units})'}", first_few(last)))
        facts += [("note", note) for note in self.notes]
        alarms = self.implausible.lines("This run") if self.implausible else []
        return Card(", ".join(title), facts, [*alarms, *map(str, _beyond_causes(run))])

    def _has_totals(self, margin: Margin) -> bool:
        """Whether a summary can be read from this margin, without simulating again."""
        table = self._run.tables.get(margin.table)
        return table is not None and ("population" in margin.by or "population" not in table.dimensions)


def _beyond_causes(run: FinishedRun) -> list[Problem]:
    """The run's warnings, without those that its implausibility gives as causes."""
    causes = run.implausibility.causes if run.implausibility else []
    return [each for each in cautions([run]) if each not in causes]


def warn_about(run: FinishedRun) -> None:
    """Tell all that a page shows above a run's results."""
    if run.implausibility:
        warn_implausible(run.implausibility.lines("This run"))
    for warning in _beyond_causes(run):
        warn(warning)
    told = {warning.message for warning in cautions([run])}
    for note in results.notes(run.result):
        if note not in told:
            warn(note)


@checks_keywords
def open_result(path: FilePath) -> Result:
    """A result from a NetCDF file, with its warnings told again.

    A file from `Result.save` holds its inputs, and works as the result did. One from the command line or a
    server gives only the tables that it recorded, and cannot be compared or checked for plausibility.

    Args:
        path: The file.

    Example:
        >>> halieus.load("example:mixed-2005").run(years=2).save("result.nc")
        >>> len(halieus.open_result("result.nc").table("catch_weight", by=["year", "metier"]))
        4
    """
    name = file_name(path, "path")
    content = read_file(name)
    with in_file(name):
        dataset = netcdf.load_result(content)
        if not ({"title", "model", "engine_version"} <= dataset.attrs.keys() and _has_runs(dataset)):
            raise InputError("This NetCDF file is not the whole result of a run. xarray may open it.")
        if INPUTS in dataset:
            run = FinishedRun(read_bundle(dataset[INPUTS].values.tobytes()), dataset.drop_vars(INPUTS))
        else:
            run = BareResult(dataset)
    warn_about(run)
    return Result(run)


def _has_runs(dataset: xr.Dataset) -> bool:
    return {"run", "time", "year", "month"} <= dataset.coords.keys()
