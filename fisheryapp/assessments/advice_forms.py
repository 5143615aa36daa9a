"""The forms of the advice page."""

from collections.abc import Mapping
from typing import Any

from django import forms

from fisheryapp.assessments.advice import POINTS, Point
from fisheryapp.assessments.harvest_rules import REPLICATES, YEARS, Rule
from fisheryapp.forms import BootstrapForm
from simengine.conditioning.advice_rules import CAUTIOUS_SHARE
from simengine.formats.bundle import MAX_REPLICATES
from simengine.schema import MAX_YEARS

RULES = ("first", "second")


class PointsForm(BootstrapForm, forms.Form):
    def __init__(self, points: Mapping[str, Point], *args: Any) -> None:
        super().__init__(*args, initial={name: _short(point.value) for name, point in points.items()})
        for name, title in POINTS.items():
            self.fields[name] = _amount(title + " (t)" * name.endswith("_tonnes"), required=False)


class RulesForm(BootstrapForm, forms.Form):
    years = forms.IntegerField(initial=YEARS, min_value=1, max_value=MAX_YEARS)
    replicates = forms.IntegerField(initial=REPLICATES, min_value=2, max_value=MAX_REPLICATES)
    observation_sd = forms.FloatField(
        label="Assessment error",
        initial=0,
        min_value=0,
        max_value=10,
        help_text="0.2 sets each TAC from a stock that is about 20% off.",
    )

    def __init__(self, points: Mapping[str, Point], *args: Any) -> None:
        fmsy, trigger = (
            points[name].value if name in points else None for name in ("fmsy", "msy_btrigger_tonnes")
        )
        targets = fmsy, fmsy and float(f"{CAUTIOUS_SHARE * fmsy:.3g}")
        super().__init__(*args)
        for rule, target in zip(RULES, targets, strict=True):
            self.fields[f"{rule}_f"] = _amount("Target F", initial=target)
            self.fields[f"{rule}_trigger"] = _amount("Trigger (t)", initial=_short(trigger))
            self.fields[f"{rule}_cap"] = _amount("Cap on change (%)", required=False)

    def rule_fields(self) -> dict[str, list[forms.BoundField]]:
        return {rule: [field for field in self if field.name.startswith(rule)] for rule in RULES}

    def rules(self) -> list[Rule]:
        given = self.cleaned_data
        return [
            Rule(
                given[f"{rule}_f"],
                given[f"{rule}_trigger"],
                None if given[f"{rule}_cap"] is None else given[f"{rule}_cap"] / 100,
                given["observation_sd"],
            )
            for rule in RULES
        ]


def _amount(label: str, **options: Any) -> forms.FloatField:
    return forms.FloatField(
        label=label, min_value=0, widget=forms.NumberInput({"class": "form-control"}), **options
    )


def _short(value: float | None) -> float | None:
    """Without the ".0" of a whole number."""
    return int(value) if value and value == int(value) else value
