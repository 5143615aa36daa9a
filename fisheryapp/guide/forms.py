"""The guide's questions. The defaults are round figures for a hake-like and a sole-like stock."""

from typing import Any

from django import forms
from pydantic import TypeAdapter, ValidationError

from fisheryapp.editor.drafts import number_in
from fisheryapp.forms import BootstrapForm
from fisheryapp.guide.equilibrium import steady_state
from fisheryapp.guide.starter import biology_of
from fisheryapp.maps.coastline import land_cells
from simengine.documents import problems_of
from simengine.errors import InputError
from simengine.mixed.spec import Grid
from simengine.names import MONTH_NAMES
from simengine.schema import Name

Data = dict[str, Any]
SECOND_STOCK = {
    "name": "Sole",
    "l_infinity": 45,
    "k": 0.25,
    "weight_a": 0.008,
    "maturity_age": 2.5,
    "natural_mortality": 0.15,
    "fishing_mortality": 0.35,
    "catch_tonnes": 2000,
    "price": 12,
    "retention_cm": 24,
    "selection_range_cm": 4,
}


class NumberField(forms.FloatField):
    """Reads a number as the editor's forms do."""

    widget = forms.TextInput({"inputmode": "decimal"})

    def to_python(self, value: Any) -> Any:
        try:
            return number_in("" if value is None else str(value))
        except ValueError as error:
            raise forms.ValidationError(str(error)) from None


def _number(label: str, initial: float, low: float, high: float, help_text: str = "", **options: Any) -> Any:
    return NumberField(
        label=label, initial=initial, min_value=low, max_value=high, help_text=help_text, **options
    )


def _one_line(name: str) -> None:
    try:
        TypeAdapter(Name).validate_python(name)
    except ValidationError:
        raise forms.ValidationError("A name is one line of text.") from None


def _name(label: str, initial: str) -> forms.CharField:
    return forms.CharField(label=label, initial=initial, max_length=200, validators=[_one_line])


class Step(BootstrapForm, forms.Form):
    # A browser cannot point at a missing answer in a step that is out of sight.
    use_required_attribute = False


class RegionForm(Step):
    name = _name("Name of the fishery", "My fishery")
    west = _number("West (°E)", -6, -360, 360)
    east = _number("East (°E)", -1, -360, 360)
    south = _number("South (°N)", 43.5, -90, 90)
    north = _number("North (°N)", 48, -90, 90)
    cell_width = _number("Cell width (°)", 0.25, 1e-6, 360)
    cell_height = _number("Cell height (°)", 0.25, 1e-6, 180)
    mark_land = forms.BooleanField(label="Leave out cells that are mostly land", initial=True, required=False)

    def clean(self) -> Data:
        given = self.cleaned_data
        if self.errors:
            return given
        bounds = {key: value for key, value in given.items() if key in Grid.model_fields}
        try:
            grid = Grid(**bounds)
        except ValidationError as error:
            raise forms.ValidationError([each.message for each in problems_of(error, bounds, Grid)]) from None
        land = land_cells(grid) if given["mark_land"] else []
        if len(land) == grid.size:
            raise forms.ValidationError("This region is all land. Move it or, for a lake, untick the box.")
        sea = sorted(set(range(grid.size)) - set(land))
        return given | {"grid": bounds | {"land": land}, "sea": sea}


class StockForm(Step):
    FOLDED = ("oldest_age", "spawning_month", "t0", "weight_a", "weight_b")
    OF_GEAR = ("retention_cm", "selection_range_cm")

    name = _name("Name of the population", "Hake")
    catch_tonnes = _number(
        "Present catch (tonnes a year)", 8000, 1e-3, 1e8, "It sets the size of the population."
    )
    fishing_mortality = _number(
        "Present fishing mortality F (per year)",
        0.3,
        1e-3,
        5,
        "On the most selected age. Catchability follows.",
    )
    natural_mortality = _number("Natural mortality M (per year)", 0.3, 0.01, 5)
    l_infinity = _number("Asymptotic length L∞ (cm)", 110, 1, 3000, "Of the von Bertalanffy curve.")
    k = _number("Growth rate K (per year)", 0.15, 0.01, 10)
    maturity_age = _number("Age at 50% maturity (years)", 3, 0, 100)
    steepness = _number(
        "Steepness",
        0.8,
        0.21,
        0.999,
        "The share of recruitment left at a fifth of the unfished spawning stock.",
    )
    price = _number("Price (EUR per kg)", 3, 0, 1e6)
    oldest_age = forms.IntegerField(label="Plus group (years)", initial=12, min_value=2, max_value=200)
    spawning_month = forms.TypedChoiceField(choices=list(enumerate(MONTH_NAMES, 1)), coerce=int, initial=3)
    t0 = _number("Age at zero length t₀ (years)", 0, -20, 0.99)
    weight_a = _number("Length–weight a", 0.006, 1e-6, 10, "Grams = a × cm to the power b.")
    weight_b = _number("Length–weight b", 3, 1, 5)
    retention_cm = _number("Length at 50% retention (cm)", 30, 0, 3000)
    selection_range_cm = _number("Selection range (cm)", 6, 0.1, 1000, "From 25% to 75% retention.")

    def groups(self) -> dict[str, list[forms.BoundField]]:
        main = [name for name in self.fields if name not in self.FOLDED + self.OF_GEAR]
        named = {"main": main, "folded": self.FOLDED, "of_gear": self.OF_GEAR}
        return {group: [self[name] for name in names] for group, names in named.items()}

    def clean(self) -> Data:
        given = self.cleaned_data
        if not self.errors:
            try:
                given["state"] = steady_state(biology_of(given))
            except InputError as error:
                for problem in error.problems:
                    self.add_error(problem.place, problem.message)
        return given


class GearForm(Step):
    name = _name("Name of the gear", "Bottom trawl")
    mesh_mm = _number(
        "Mesh size (mm)", 80, 1, 2000, "The lengths kept grow in step with it, if a measure changes it."
    )


class FleetForm(Step):
    name = _name("Name of the fleet", "Trawlers")
    vessels = _number("Vessels", 60, 0.01, 1e7)
    days_per_month = _number("Days at sea (per vessel and month)", 16, 0.01, 31)
    trip_days = _number("Length of a trip (days)", 4, 0.01, 365)
    cost_per_day = _number(
        "Running costs (EUR per day at sea)", 1200, 0, 1e9, "Fuel, ice, food and the like."
    )
