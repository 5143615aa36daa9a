"""The models that Halieus carries, behind one interface."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING, Any

from simengine.errors import InputError, Problem, did_you_mean
from simengine.paths import Parameter
from simengine.request import Margin, Progress, RunRequest
from simengine.schema import Document
from simengine.tables import Table

if TYPE_CHECKING:
    import xarray as xr

# Each module defines MODEL. They are imported on demand, as they bring compiled kernels with them.
MODULES = {
    "mixed": "simengine.mixed.model",
}


@dataclass(frozen=True)
class Model:
    """Every function takes a document of type `spec` first."""

    name: str
    title: str
    spec: type[Document]
    tables: Mapping[str, Table]
    # What a run records unless its request says otherwise.
    usual_margins: Callable[[Any], Sequence[Margin]]
    # What blocks storing the document, beyond what its types already refuse.
    errors: Callable[[Any], list[Problem]]
    # What is odd but allowed.
    warnings: Callable[[Any], list[Problem]]
    # Every path that can be set.
    parameters: Callable[[Any], list[Parameter]]
    # Raises InputError if the request cannot start, without running it.
    check_request: Callable[[Any, RunRequest], None]
    simulate: Callable[[Any, RunRequest, Progress], "xr.Dataset"]


def model_named(name: object) -> Model:
    if not isinstance(name, str) or name not in MODULES:
        hint = did_you_mean(str(name), MODULES) or f" There are: {', '.join(MODULES)}."
        raise InputError(Problem("/model", f"There is no model '{name}'.{hint}"))
    model: Model = import_module(MODULES[name]).MODEL
    return model


def simulate(
    document: Document, request: RunRequest | None = None, progress: Progress | None = None
) -> "xr.Dataset":
    """Run a document of any model. `simengine.results` describes the dataset."""
    model = model_named(document.model)
    return model.simulate(document, request or RunRequest(), progress or (lambda done: None))
