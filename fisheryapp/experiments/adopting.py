"""Taking what an experiment found into its fishery, as an edit like any other."""

from django.contrib.auth.models import User
from django.core.exceptions import PermissionDenied

from fisheryapp.errors import Conflict
from fisheryapp.experiments.models import Experiment, Kind
from fisheryapp.fisheries import editing
from simengine import documents, registry
from simengine.errors import InputError, Problem
from simengine.experiments.spec import ClosureSearch, validate


def _require_editor(experiment: Experiment, user: User) -> None:
    if not experiment.fishery.is_editable_by(user):
        raise PermissionDenied("Only an editor can change this fishery.")


def apply_fit(experiment: Experiment, author: User) -> None:
    """Write the fitted values into the fishery as it is now. Its other changes since then stay.

    Where the calibration's scenario overrides a parameter, the override takes the value, or it would hide it.
    """
    fishery = experiment.fishery
    _require_editor(experiment, author)
    if not (fit := experiment.outcome()["fit"]):
        raise InputError("This experiment has no fitted values to apply.")
    with editing.edit(fishery, author, _applied(experiment)) as draft:
        own = dict(fit)
        for scenario in draft.data.get("scenarios", []):
            if scenario["name"] == experiment.spec.get("scenario"):
                overrides = scenario.get("overrides", {})
                hidden = [path for path in fit if {path, path.rpartition("/")[0]} & overrides.keys()]
                for path in hidden:
                    overrides.pop(path, None)  # the last to set a path wins
                    overrides[path] = own.pop(path)
        if own:
            model = registry.model_named(fishery.model)
            draft.data = model.with_values(documents.validate(draft.data), own).given()


def _applied(experiment: Experiment) -> str:
    return f"Applied the fit of experiment {experiment.pk}"


def is_last_edit(experiment: Experiment) -> bool:
    fishery = experiment.fishery
    return fishery.revisions.filter(version=fishery.version, summary=_applied(experiment)).exists()


def undo_fit(experiment: Experiment, author: User) -> None:
    """Restore the version before the fit, provided that no later edit would be lost with it."""
    fishery = experiment.fishery
    _require_editor(experiment, author)
    if not is_last_edit(experiment):
        raise Conflict("Applying this fit is not the fishery's last edit, so it cannot be undone from here.")
    before = fishery.revisions.get(version=fishery.version - 1).document().given()
    editing.replace(fishery, before, author, f"Undid the fit of experiment {experiment.pk}", fishery.version)


def save_design(experiment: Experiment, author: User, design: int, name: str) -> None:
    """Keep one design of a closure search as a zone, a closure and a scenario, all called `name`."""
    from simengine.experiments.closures import add_scenario

    _require_editor(experiment, author)
    if experiment.kind != Kind.CLOSURE_SEARCH:
        raise InputError("Only a closure search has designs to save.")
    spec, runs = validate(experiment.spec), experiment.table("runs")
    assert isinstance(spec, ClosureSearch)
    if not 1 <= design <= len(runs):
        raise InputError(Problem("/design", f"Designs go from 1 to {len(runs)}."))
    summary = f"Added the scenario '{name}' from experiment {experiment.pk}"
    with editing.edit(experiment.fishery, author, summary) as draft:
        add_scenario(draft.data, experiment.document(), spec, runs.iloc[design - 1].to_dict(), name)
