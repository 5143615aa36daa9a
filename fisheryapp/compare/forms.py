from typing import Any

from django import forms
from django.contrib.auth.models import User

from fisheryapp.fisheries.baseline import baseline_name
from fisheryapp.fisheries.models import Fishery
from fisheryapp.runs.forms import RunOptionsForm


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
