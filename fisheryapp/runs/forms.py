from typing import Any

from django import forms

from fisheryapp.forms import BootstrapForm
from fisheryapp.runs.models import MAX_SEED
from simengine.errors import InputError
from simengine.request import RunRequest
from simengine.schema import MAX_YEARS, Document, ForcingRow


class RunForm(BootstrapForm, forms.Form):
    scenario = forms.ChoiceField(required=False)
    years = forms.IntegerField(
        required=False,
        min_value=1,
        max_value=MAX_YEARS,
        help_text="Leave it empty for the fishery's usual length.",
    )
    forcing = forms.FileField(
        label="Forcing file",
        required=False,
        help_text="Optional. A table of year, month, path and value that sets parameters in given months.",
    )
    keep_as = forms.CharField(
        label="Keep as a new scenario",
        required=False,
        max_length=200,
        help_text="Optional. Give a name to save the scenario above together with this forcing.",
    )
    seed = forms.IntegerField(
        required=False,
        initial=0,
        min_value=0,
        max_value=MAX_SEED,
        help_text="The same seed repeats a run exactly.",
    )

    def __init__(self, document: Document, can_edit: bool, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        scenario: Any = self.fields["scenario"]
        scenario.choices = [*((each.name, each.name) for each in document.scenarios), ("", "No scenario")]
        scenario.initial = scenario.choices[0][0]
        if not can_edit:
            del self.fields["keep_as"]

    def clean_forcing(self) -> list[ForcingRow]:
        from simengine.formats.inputs import read_forcing

        file = self.cleaned_data["forcing"]
        try:
            return read_forcing(file.read(), file.name) if file else []
        except InputError as error:
            raise forms.ValidationError(str(error).splitlines()) from None

    def run_request(self) -> RunRequest:
        given = self.cleaned_data
        return RunRequest(
            given["scenario"] or None, given["years"], given["forcing"], seed=given["seed"] or 0
        )
