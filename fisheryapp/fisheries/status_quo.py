"""Changing what every run of a fishery starts from: its forcing, and what its import left unsettled."""

from collections.abc import Mapping, Sequence
from typing import Any

from django.contrib.auth.models import User

from fisheryapp.fisheries import editing
from fisheryapp.fisheries.models import Fishery
from simengine.errors import InputError, Problem, did_you_mean
from simengine.formats.forcing import MatrixOptions, read_forcing_files, with_forcing
from simengine.mixed.spec import with_mixing
from simengine.request import RunRequest


def upload_forcing(
    fishery: Fishery,
    files: Sequence[tuple[str, bytes]],
    options: MatrixOptions,
    author: User,
    add: bool = False,
    version: int | None = None,
) -> list[Problem]:
    """Replace the forcing by what the files hold, or `add` to it. Gives notes on how they were read."""
    forcing = read_forcing_files(files, fishery.document(), options)
    others = f" and {len(files) - 1} more" if len(files) > 1 else ""
    summary = f"{'Added to' if add else 'Replaced'} the forcing, from {files[0][0]}{others}"
    with editing.edit(fishery, author, summary, version) as draft:
        draft.data = with_forcing(draft.rows.fishery.document(), forcing, add).given()
    return forcing.notes


def replace_forcing(
    fishery: Fishery,
    rows: Sequence[Mapping[str, Any]],
    author: User,
    summary: str,
    version: int | None = None,
) -> None:
    with editing.edit(fishery, author, summary, version) as draft:
        draft.data.pop("forcing", None)
        if rows:
            draft.data["forcing"] = list(rows)


def adopt_forcing(fishery: Fishery, scenario: str, author: User, version: int | None = None) -> None:
    """Make a scenario's forcing the fishery's own. The scenarios that held just those rows let go of them."""
    with editing.edit(fishery, author, f"Took the forcing of '{scenario}' as its own", version) as draft:
        holder = RunRequest(scenario).scenario_of(draft.rows.fishery.document())
        if holder is None or not holder.forcing:
            raise InputError(f"The scenario '{scenario}' has no forcing.")
        if draft.data.get("forcing"):
            raise InputError("The fishery has forcing of its own already. Remove that first.")
        draft.data["forcing"] = rows = [row.given() for row in holder.forcing]
        for each in draft.data["scenarios"]:
            if each.get("forcing") == rows:
                del each["forcing"]


def choose_mixing(fishery: Fishery, mixing: str, author: User, version: int | None = None) -> None:
    with editing.edit(fishery, author, f"Chose mixing by {mixing}", version) as draft:
        draft.data = with_mixing(draft.rows.fishery.document(), mixing).given()


def dismiss_scripts(
    fishery: Fishery, dismissed: Mapping[str, bool], author: User, version: int | None = None
) -> None:
    """Say, by name, whether runs should keep quiet about lost scripts. The document keeps their values."""
    summary = f"{'Dismissed' if all(dismissed.values()) else 'Brought back'} {', '.join(dismissed)}"
    with editing.edit(fishery, author, summary, version) as draft:
        scripts = draft.data.get("lost_scripts", [])
        names = [script["name"] for script in scripts]
        for name in dismissed:
            if name not in names:
                raise InputError(f"There is no lost script '{name}'.{did_you_mean(name, names)}")
        for script in scripts:
            if dismissed.get(script["name"], script.pop("dismissed", False)):
                script["dismissed"] = True
