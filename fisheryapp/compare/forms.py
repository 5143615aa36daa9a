from typing import Any

from django import forms
from django.contrib.auth.models import User

from fisheryapp.compare.models import MAX_COMMENTARY, MAX_LINK_DAYS, MAX_TITLE, USUAL_LINK_DAYS
from fisheryapp.fisheries.baseline import baseline_name
from fisheryapp.fisheries.models import Fishery
from fisheryapp.forms import BootstrapForm
from fisheryapp.runs.forms import QueueingForm, RunOptionsForm


class ComparisonForm(RunOptionsForm):
    baseline = forms.ChoiceField(required=False, help_text="What the others are measured against.")
    scenarios = forms.MultipleChoiceField(error_messages={"required": "Tick at least one scenario."})

    def __init__(self, fishery: Fishery, user: User, *args: Any, **options: Any) -> None:
        super().__init__(fishery, user, *args, **options)
        self.offered = fishery.document().scenarios
        choices = [(each.name, each.name) for each in self.offered]
        baseline: Any = self.fields["baseline"]
        scenarios: Any = self.fields["scenarios"]
        scenarios.choices, baseline.choices = choices, [*choices, ("", "No scenario")]
        baseline.initial = baseline_name(fishery)

    def option_fields(self) -> list[forms.BoundField]:
        return [field for field in self if field.name not in ("baseline", "scenarios")]


class SurenessForm(QueueingForm):
    recruitment_sd = forms.FloatField(
        label="Recruitment noise (SD of the log)",
        required=False,
        min_value=0,
        help_text="At 0.4, one year in ten has under 60% of the usual recruits, and one in ten over 165%. "
        "0 adds none.",
    )
    replicates = forms.IntegerField(required=False, min_value=2, help_text="More take longer, and are surer.")


class BriefForm(BootstrapForm, forms.Form):
    title = forms.CharField(
        required=False, max_length=MAX_TITLE, help_text="Such as the question that was asked."
    )
    commentary = forms.CharField(
        required=False,
        max_length=MAX_COMMENTARY,
        widget=forms.Textarea({"rows": 7}),
        help_text="Optional. Your own words, which stand apart from the model's.",
    )
    answer = forms.ChoiceField(label="Scenario", required=False)
    annex = forms.BooleanField(label="Add the annex, with every figure", required=False)

    def __init__(self, scenarios: list[str], *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        answer: Any = self.fields["answer"]
        answer.choices = [(name, name) for name in scenarios]

    def clean_commentary(self) -> str:
        return str(self.cleaned_data["commentary"]).replace("\r\n", "\n")


class LinkForm(BootstrapForm, forms.Form):
    label = forms.CharField(
        label="Who it is for", required=False, max_length=100, help_text="Optional. Only owners see this."
    )
    days = forms.IntegerField(
        label="Days until it expires", initial=USUAL_LINK_DAYS, min_value=1, max_value=MAX_LINK_DAYS
    )
