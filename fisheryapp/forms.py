"""What the pages' forms share."""

from typing import Any

from django import forms


class BootstrapForm(forms.BaseForm):
    """Gives widgets Bootstrap's classes; `{{ form }}` draws labels, help and errors."""

    template_name = "forms/fields.html"

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        for field in self.fields.values():
            kinds = {"select": "form-select", "checkbox": "form-check-input"}
            field.widget.attrs["class"] = kinds.get(getattr(field.widget, "input_type", ""), "form-control")
