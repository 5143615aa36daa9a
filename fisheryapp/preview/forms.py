"""The forms of the pages on which a measure is tried. Each gives a Proposal."""

from collections.abc import Mapping
from typing import Any

from django import forms

from fisheryapp.preview.proposal import Proposal, unused_name
from fisheryapp.zones.closures import closure_proposal
from fisheryapp.zones.forms import MapForm, ScopeForm
from simengine.formula import parse
from simengine.mixed import spec as mixed
from simengine.mixed.spec.measures import USUAL_MAX_CROWDING
from simengine.names import display_name
from simengine.schema import MAX_YEARS

Data = dict[str, Any]

STOP_OR_SWITCH = {"switch_metier": "Switch to another métier", "stay_in_port": "Stay in port"}
# Each choice in words, and the fields that it gives a TAC.
WHO_STOPS: dict[str, tuple[str, Data]] = {
    "targeting": ("Métiers that target it", {}),
    "catching_much": ("Also if over 10% of catch", {"stop_above_share": 0.1}),
    "catching": ("All who catch it", {"limits": "catch"}),
    "nobody": ("Nobody", {"response": "discard"}),
}


class ProposalForm(MapForm):
    name = forms.CharField(max_length=200, required=False)
    baseline = forms.ChoiceField(
        label="On top of the scenario", required=False, help_text="It is run with the measure and without."
    )
    years = forms.IntegerField(label="Years to run", min_value=1, max_value=MAX_YEARS)

    def __init__(self, document: mixed.Fishery, baseline: str, *args: Any, **options: Any) -> None:
        super().__init__(document, *args, **options)
        self.offer("baseline", {"": "No scenario"} | {each.name: each.name for each in document.scenarios})
        self.initial = {"baseline": baseline, "years": -(-document.months // 12)}

    def offer(self, name: str, choices: Mapping[str, str]) -> None:
        field: Any = self.fields[name]
        field.choices = choices

    def clean_name(self) -> str:
        name = str(self.cleaned_data["name"])
        document = self.document
        if any(each.name == name for each in (*document.zones, *document.measures, *document.scenarios)):
            raise forms.ValidationError(f"A zone, measure or scenario is already called '{name}'.")
        return name

    def proposal(self) -> Proposal:
        """Of a valid form. Unless the user named it, its name says what it is."""
        given = self.cleaned_data
        return self.proposal_of(
            given | {"name": given["name"] or unused_name(self.document, self.usual_name(given))}
        )

    def usual_name(self, given: Data) -> str:
        raise NotImplementedError

    def proposal_of(self, given: Data) -> Proposal:
        measure = {"name": given["name"], **self.measure(given)}
        return Proposal(given["name"], given["baseline"] or None, measures=[measure])

    def measure(self, given: Data) -> Data:
        raise NotImplementedError


class ClosureForm(ProposalForm, ScopeForm):
    response = forms.ChoiceField(
        label="Vessels that are shut out",
        choices={"spread": "Fish the rest of their grounds"} | STOP_OR_SWITCH,
    )
    max_crowding = forms.FloatField(
        label="Limit on crowding",
        required=False,
        min_value=1,
        initial=USUAL_MAX_CROWDING,
        help_text="Effort on the rest of their grounds rises to at most this many times the usual.",
    )
    when_crowded = forms.ChoiceField(label="Past that limit, vessels", choices=STOP_OR_SWITCH, required=False)

    def clean_max_crowding(self) -> float | None:
        """Only an emptied field means no limit."""
        return self.cleaned_data["max_crowding"] if "max_crowding" in self.data else USUAL_MAX_CROWDING

    def usual_name(self, given: Data) -> str:
        return "My closure"

    def proposal_of(self, given: Data) -> Proposal:
        return closure_proposal(self.document.grid, given)


class TacForm(ProposalForm):
    subject = forms.ChoiceField(label="Population")
    value = forms.FloatField(label="TAC", min_value=0)
    stops = forms.ChoiceField(
        label="Once it is reached, who stops",
        choices={key: words for key, (words, _) in WHO_STOPS.items()},
        help_text="The others fish on, and discard it. If all stop, discards count against the TAC.",
    )
    response = forms.ChoiceField(label="Those who stop", choices=STOP_OR_SWITCH)

    def __init__(self, document: mixed.Fishery, *args: Any, **options: Any) -> None:
        super().__init__(document, *args, **options)
        names = [each.name for each in document.populations if each.simulated]
        self.offer("subject", {name: display_name(document, "populations", name) for name in names})
        has_targets = any(season.primary for each in document.metiers for season in each.seasons)
        self.initial["stops"] = "targeting" if has_targets else "catching_much"

    def usual_name(self, given: Data) -> str:
        stock = display_name(self.document, "populations", given["subject"])
        return f"TAC of {given['value']:,.12g} t on {stock}"

    def measure(self, given: Data) -> Data:
        return {
            "kind": "tac",
            "populations": [given["subject"]],
            "amount": given["value"],
            "timing": "within_month",
            "response": given["response"],
            **WHO_STOPS[given["stops"]][1],
        }


class MeshForm(ProposalForm):
    subject = forms.ChoiceField(label="Gear")
    value = forms.FloatField(label="New value")

    def __init__(self, document: mixed.Fishery, *args: Any, **options: Any) -> None:
        super().__init__(document, *args, **options)
        names = [each.name for each in document.gears if _reads_its_parameter(document, each)]
        self.offer("subject", {name: display_name(document, "gears", name) for name in names})

    def usual_name(self, given: Data) -> str:
        gear = next(each for each in self.document.gears if each.name == given["subject"])
        what = " ".join(gear.parameter_name.split()) or "parameter"
        return f"{display_name(self.document, 'gears', gear.name)}, {what} {given['value']:,.12g}"

    def measure(self, given: Data) -> Data:
        return {"kind": "gear_change", "gears": [given["subject"]], "value": given["value"]}


class EffortForm(ProposalForm):
    subject = forms.ChoiceField(label="Gear", required=False)
    value = forms.FloatField(label="Cut", min_value=0, max_value=100)
    response = forms.ChoiceField(
        label="With the time lost, vessels", choices=dict(reversed(STOP_OR_SWITCH.items()))
    )

    def __init__(self, document: mixed.Fishery, *args: Any, **options: Any) -> None:
        super().__init__(document, *args, **options)
        gears = {each.name: display_name(document, "gears", each.name) for each in document.gears}
        self.offer("subject", {"": "All gears"} | gears)

    def usual_name(self, given: Data) -> str:
        whose = f" for {display_name(self.document, 'gears', given['subject'])}" if given["subject"] else ""
        return f"Effort cut of {given['value']:g}%{whose}"

    def measure(self, given: Data) -> Data:
        gears = [given["subject"]] if given["subject"] else []
        return {
            "kind": "effort_cut",
            "gears": gears,
            "cut": given["value"] / 100,
            "response": given["response"],
        }


def _reads_its_parameter(document: mixed.Fishery, gear: mixed.Gear) -> bool:
    """Otherwise a change of mesh could have no effect."""
    seasons = (season for each in document.metiers if each.gear == gear.name for season in each.seasons)
    tables = (gear.selectivity, *(season.target_factor for season in seasons))
    formulas = {value for table in tables for value in table.values() if isinstance(value, str)}
    return any("gear_parameter" in each and "gear_parameter" in parse(each).names for each in formulas)
