"""A run in memory or from a file, as the engine's comparisons and plots take it."""

from dataclasses import replace

import xarray as xr

from simengine import __version__, registry
from simengine.comparison.cases import Case, Where
from simengine.errors import InputError, Problem
from simengine.formats.bundle import Bundle
from simengine.plausibility import Implausibility
from simengine.request import Margin
from simengine.schema import Document

NO_SCENARIO = "No scenario"


class FinishedRun(Case):
    """A result with the inputs that made it."""

    def __init__(self, inputs: Bundle, result: xr.Dataset) -> None:
        super().__init__(inputs.scenario or NO_SCENARIO, inputs)
        self.result = result
        # Only the last is kept, as a fine one can be large.
        self._worked_out: dict[Margin, xr.Dataset] = {}

    @property
    def engine_version(self) -> str:
        return str(self.result.attrs["engine_version"])

    def recompute(self, margin: Margin) -> xr.Dataset:
        if self.engine_version != __version__:
            raise InputError(
                f"This result does not hold {_in_words(margin)}. It is by Halieus {self.engine_version}, "
                f"and {__version__} might work out other numbers. Run its fishery again."
            )
        if margin not in self._worked_out:
            request = replace(self.inputs.request(), margins=[margin])
            self._worked_out = {margin: registry.simulate(self.document, request)}
        return self._worked_out[margin]

    def _check_size(self, margin: Margin, where: Where) -> None:
        """A server limits what one request reads. Here the memory is the user's own."""


class BareResult(FinishedRun):
    """A result that does not hold its inputs, as the command line and servers write it."""

    def __init__(self, result: xr.Dataset) -> None:
        stand_in = Document(name=result.attrs["title"], model=result.attrs["model"])
        super().__init__(Bundle(stand_in, result.attrs.get("scenario") or None), result)

    def recompute(self, margin: Margin) -> xr.Dataset:
        raise InputError(
            f"This file does not hold {_in_words(margin)}, nor the inputs to work it out from. "
            "Load the run's fishery or bundle, and run it."
        )

    @property
    def implausibility(self) -> Implausibility | None:
        return None

    @property
    def harmful_warnings(self) -> list[Problem]:
        if registry.model_named(self.document.model).judge is None:
            return []
        message = (
            "This file does not hold the run's inputs, so whether the run is plausible was not checked. "
            "To check it, load the run's fishery or bundle, and run it."
        )
        return [Problem("", message)]


def _in_words(margin: Margin) -> str:
    return f"'{margin.table}' by {', '.join(margin.by)}" if margin.by else f"'{margin.table}' in total"
