from typing import Any

from django import forms

from fisheryapp.fisheries import editing
from fisheryapp.forms import BootstrapForm
from fisheryapp.zones.sketch import Sketch
from simengine.errors import InputError
from simengine.mixed import spec as mixed
from simengine.mixed.spec.values import Months
from simengine.names import MONTH_NAMES

MONTHS = list(enumerate(MONTH_NAMES, 1))


class MapForm(BootstrapForm, forms.Form):
    def __init__(self, document: mixed.Fishery, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.document = document

    def refuse(self, error: InputError, *entity: str) -> None:
        for field, message in editing.by_field(error, *entity):
            self.add_error(field if field in self.fields else None, message)


class SketchForm(MapForm):
    sketch = forms.CharField(widget=forms.HiddenInput, required=False)
    # The cells' numbers mean other places on another grid.
    grid = forms.CharField(widget=forms.HiddenInput, required=False)

    def __init__(self, document: mixed.Fishery, *args: Any, **options: Any) -> None:
        super().__init__(document, *args, **options)
        grid = document.grid
        layout = (grid.west, grid.south, grid.cell_width, grid.cell_height, grid.columns)
        self.fields["grid"].initial = " ".join(map(str, layout))

    def clean_grid(self) -> None:
        present = self.fields["grid"].initial
        if self.cleaned_data["grid"] not in ("", present):
            self.data = self.data.copy()  # type: ignore[attr-defined]
            self.data["grid"] = present
            self.add_error(
                None, "The region's grid changed while you were drawing. Check where your cells now lie."
            )

    def clean_sketch(self) -> Sketch:
        try:
            return Sketch.read(self.cleaned_data["sketch"], self.document.grid)
        except InputError as error:
            raise forms.ValidationError(str(error)) from None


class LandForm(SketchForm):
    version = forms.IntegerField(widget=forms.HiddenInput, min_value=0)


class ZoneForm(LandForm):
    name = forms.CharField(max_length=200)
    description = forms.CharField(label="Notes", required=False, widget=forms.Textarea({"rows": 2}))

    def clean_description(self) -> str:
        return str(self.cleaned_data["description"]).replace("\r\n", "\n")


class ScopeForm(SketchForm):
    """The months, gears and scenario whose effort is looked at."""

    first_month = forms.TypedChoiceField(label="From", choices=MONTHS, coerce=int, initial=1, required=False)
    last_month = forms.TypedChoiceField(
        label="To the end of", choices=MONTHS, coerce=int, initial=12, required=False
    )
    gears = forms.MultipleChoiceField(required=False)
    baseline = forms.ChoiceField(required=False)

    def __init__(self, document: mixed.Fishery, *args: Any, **options: Any) -> None:
        super().__init__(document, *args, **options)
        gears: Any = self.fields["gears"]
        gears.choices = [(gear.name, gear.name) for gear in document.gears]
        baseline: Any = self.fields["baseline"]
        baseline.choices = [("", "No scenario"), *((each.name, each.name) for each in document.scenarios)]

    def clean_first_month(self) -> int:
        return int(self.cleaned_data["first_month"] or 1)

    def clean_last_month(self) -> int:
        return int(self.cleaned_data["last_month"] or 12)

    def months(self) -> list[int]:
        given = self.cleaned_data
        return Months(first_month=given["first_month"], last_month=given["last_month"]).months


class UploadForm(MapForm):
    file = forms.FileField(
        help_text="GeoJSON, a zipped shapefile, a GeoPackage, KML or KMZ, in any projection."
    )
    split = forms.ChoiceField(
        label="Make",
        choices={"one": "One zone of the whole file", "each": "A zone for each feature"},
        required=False,
    )
    name = forms.CharField(
        required=False, max_length=200, help_text="For one zone. Leave it empty for the name in the file."
    )
    existing = forms.ChoiceField(
        label="If a zone has that name already",
        choices={"refuse": "Change nothing", "replace": "Replace its cells"},
        required=False,
    )
    crs = forms.CharField(
        label="Projection",
        required=False,
        max_length=100,
        help_text="Only if the file names none, or the wrong one. For example, EPSG:2154.",
    )
    version = forms.IntegerField(widget=forms.HiddenInput, min_value=0, required=False)
