from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django import forms
from django.contrib.auth.models import User

from fisheryapp.fisheries.baseline import baseline_name
from fisheryapp.fisheries.models import Fishery
from fisheryapp.forms import BootstrapForm
from fisheryapp.jobs.models import Status
from fisheryapp.runs.models import MAX_SEED, Run
from simengine import registry
from simengine.errors import InputError
from simengine.formats.bundle import MAX_REPLICATES
from simengine.request import RunRequest
from simengine.schema import MAX_YEARS, ForcingRow

STARTS_OFFERED = 200


class QueueingForm(BootstrapForm, forms.Form):
    @contextmanager
    def showing_errors(self) -> Iterator[None]:
        """What the engine refuses inside the block becomes an error of the form."""
        try:
            yield
        except InputError as error:
            for line in str(error).splitlines():
                self.add_error(None, line)


class RunOptionsForm(QueueingForm):
    """What a run and a comparison both ask."""

    years = forms.IntegerField(
        required=False,
        min_value=1,
        max_value=MAX_YEARS,
        help_text="Leave it empty for the fishery's usual length.",
    )
    forcing = forms.FileField(
        label="Forcing file",
        required=False,
        allow_empty_file=True,
        help_text="Optional. A table of year, month, path and value, on top of the fishery's own forcing.",
    )
    replicates = forms.IntegerField(
        required=False,
        initial=1,
        min_value=1,
        max_value=MAX_REPLICATES,
        help_text="Where chance plays a part, several give a mean and a band around it.",
    )
    start = forms.TypedChoiceField(
        label="Start from", required=False, coerce=int, help_text="Go on from the end of an earlier run."
    )
    seed = forms.IntegerField(
        required=False,
        initial=0,
        min_value=0,
        max_value=MAX_SEED,
        help_text="The same seed repeats a run exactly.",
    )

    def __init__(self, fishery: Fishery, user: User, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self._starts: dict[int, Run] = {}
        if not registry.model_named(fishery.model).continues:
            del self.fields["start"]
            return
        finished = Run.objects.visible_to(user).filter(status=Status.DONE, fishery__model=fishery.model)
        self._starts = {run.pk: run for run in finished.for_listing()[:STARTS_OFFERED]}
        start: Any = self.fields["start"]
        start.choices = [
            ("", "The beginning"),
            *((pk, f"{run} ({run.fishery.name})") for pk, run in self._starts.items()),
        ]

    def clean_forcing(self) -> list[ForcingRow]:
        from simengine.formats.inputs import read_forcing

        file = self.cleaned_data["forcing"]
        if not file:
            return []
        try:
            rows = read_forcing(file.read(), file.name) if file.size else []
        except InputError as error:
            raise forms.ValidationError(str(error).splitlines()) from None
        if not rows:
            raise forms.ValidationError(
                f"{file.name} has no rows. Choose another file, or go on without one."
            )
        return rows

    def queue_options(self) -> dict[str, Any]:
        given = self.cleaned_data
        return {"replicates": given["replicates"] or 1, "start": self._starts.get(given.get("start", 0))}


class RunForm(RunOptionsForm):
    scenario = forms.ChoiceField(required=False)
    keep_as = forms.CharField(
        label="Keep as a new scenario",
        required=False,
        max_length=200,
        help_text="Optional. Give a name to save the scenario above together with this forcing.",
    )
    field_order = ["scenario", "years", "forcing", "keep_as"]

    def __init__(self, fishery: Fishery, user: User, *args: Any, **options: Any) -> None:
        super().__init__(fishery, user, *args, **options)
        scenario: Any = self.fields["scenario"]
        names = [each.name for each in fishery.document().scenarios]
        scenario.choices = [*((name, name) for name in names), ("", "No scenario")]
        scenario.initial = baseline_name(fishery)
        if not fishery.is_editable_by(user):
            del self.fields["keep_as"]

    def clean(self) -> None:
        if self.cleaned_data.get("keep_as") and self.cleaned_data.get("forcing") == []:
            self.add_error(
                "forcing", "Choose the forcing file to keep, or leave the new scenario's name empty."
            )

    def run_request(self) -> RunRequest:
        given = self.cleaned_data
        return RunRequest(
            given["scenario"] or None, given["years"], given["forcing"], seed=given["seed"] or 0
        )


class BundleForm(QueueingForm):
    file = forms.FileField(label="Bundle", help_text="The zip that a run's page offers, on any installation.")
