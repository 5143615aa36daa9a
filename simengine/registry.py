"""The models that Halieus carries, behind one interface."""

import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING, Any, NoReturn

from simengine import __version__
from simengine.errors import Harm, InputError, Problem, did_you_mean
from simengine.installed import is_of_a_plugin, load_plugins, not_installed
from simengine.paths import Parameter
from simengine.request import Margin, Progress, RunRequest
from simengine.schema import Document
from simengine.tables import Table
from simengine.unread import UnreadDocument

if TYPE_CHECKING:
    import xarray as xr

# A model is a package whose module `model` defines MODEL. Those are imported on demand, as they bring
# compiled kernels with them.
MODULES = {
    "aggregations": "simengine.models.aggregations.model",
    "hake-reserve": "simengine.models.hake_reserve.model",
    "mixed": "simengine.mixed.model",
    "shadys": "simengine.models.shadys.model",
    "two-patch": "simengine.models.two_patch.model",
}


@dataclass(frozen=True)
class Judge:
    """How a model tells whether a run can be believed. `simengine.plausibility` asks it."""

    # What is odd in the document, with the values that this request gives it.
    warnings: Callable[[Any, RunRequest], list[Problem]]
    # What a run must record for `signs`.
    margins: Sequence[Margin]
    # What is past belief in a run's inputs or its result, in sentences.
    signs: Callable[[Any, RunRequest, "xr.Dataset"], list[str]]
    # Why a run shows such signs, most likely first, each with the place and the way to mend it.
    causes: Callable[[Any, RunRequest], list[Problem]]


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
    # A copy of the document with these parameters set, by path.
    with_values: Callable[[Any, Mapping[str, float]], Document]
    # Whether a run can go on from the end of another, given as `RunRequest.start`.
    continues: bool = False
    # None for a model in which a collapse is the very thing studied.
    judge: Judge | None = None
    # Of (document, collection, old entity or None, new entity). True spares a revision the whole `errors`.
    stays_valid: Callable[[Any, str, Any, Any], bool] = lambda *revision: False


ADDED: dict[str, Model] = {}  # by plug-ins


def model_names() -> list[str]:
    load_plugins()
    return [*MODULES, *ADDED]


def model_named(name: object) -> Model:
    names = model_names()
    if isinstance(name, str) and is_of_a_plugin(name):
        return ADDED.get(name) or _missing(name)
    if not isinstance(name, str) or name not in MODULES:
        hint = did_you_mean(str(name), names) or f" There are: {', '.join(names)}."
        raise InputError(Problem("/model", f"There is no model '{name}'.{hint}"))
    model: Model = import_module(MODULES[name]).MODEL
    return model


def _missing(name: str) -> Model:
    """In place of a model whose plug-in is not installed: its documents open whole, and do not run."""
    problem = Problem("/model", not_installed(name, "model"), Harm.HIGH)

    def refuse(*arguments: Any) -> NoReturn:
        raise InputError(problem)

    return Model(
        name=name,
        title=name,
        spec=UnreadDocument,
        tables={},
        usual_margins=lambda document: (),
        errors=lambda document: [],
        warnings=lambda document: [problem],
        parameters=lambda document: [],
        check_request=refuse,
        simulate=refuse,
        with_values=refuse,
    )


def simulate(
    document: Document, request: RunRequest | None = None, progress: Progress | None = None
) -> "xr.Dataset":
    """Run a document of any model. `simengine.results` describes the dataset."""
    model = model_named(document.model)
    if request is not None and request.start is not None and not model.continues:
        raise InputError(f"A run of the model '{model.name}' cannot start from the end of another.")
    result = model.simulate(document, request or RunRequest(), progress or (lambda done: None))
    if request is not None and request.start is not None:
        _note_other_version(result, request.start.attrs.get("engine_version", __version__))
    return result


def _note_other_version(result: "xr.Dataset", start_version: str) -> None:
    if start_version != __version__:
        note = f"This run goes on from a result of Halieus {start_version}, and is itself by {__version__}."
        result.attrs["notes"] = json.dumps([*json.loads(result.attrs["notes"]), note])
