"""The fields that take forcing files, for the upload of a fishery and for its status quo."""

from typing import Any

from django import forms

from fisheryapp.forms import BootstrapForm
from simengine.formats.forcing import MATRIX_KINDS, MATRIX_STEPS, MatrixOptions
from simengine.formats.forcing.meaning import CALENDAR_FROM, LAST_FIRST_YEAR

MATRIX_FIELDS = ("matrix_holds", "matrix_steps", "first_year")


class FilesInput(forms.FileInput):
    allow_multiple_selected = True


class FilesField(forms.FileField):
    """It cleans to a list of uploads."""

    widget = FilesInput

    def clean(self, data: Any, initial: Any = None) -> list[Any]:
        clean_one = super().clean
        return list(filter(None, (clean_one(each, initial) for each in data or [None])))


class ForcingForm(BootstrapForm, forms.Form):
    forcing = FilesField(
        label="Forcing",
        help_text="Tables of year, month, path and value, or ISIS-Fish matrices of métier shares, "
        "inactive days, vessels or fleet shares. Choose several at once, or a zip.",
    )
    matrix_holds = forms.ChoiceField(
        label="They hold", required=False, choices={"": "What their axes and names say"} | MATRIX_KINDS
    )
    matrix_steps = forms.ChoiceField(
        label="An axis of plain numbers counts",
        required=False,
        choices={"": "Years, unless it could be months"} | MATRIX_STEPS,
    )
    first_year = forms.IntegerField(
        label="Calendar year in which runs start",
        required=False,
        min_value=CALENDAR_FROM,
        max_value=LAST_FIRST_YEAR,
        help_text="Needed if the matrices are for several calendar years.",
    )

    def matrix_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in MATRIX_FIELDS]


def matrix_options(given: dict[str, Any]) -> MatrixOptions:
    """From a form's or a serializer's values."""
    return MatrixOptions(*(given.get(name) or None for name in MATRIX_FIELDS))


def contents_of(uploads: list[Any]) -> list[tuple[str, bytes]]:
    return [(upload.name, upload.read()) for upload in uploads]
