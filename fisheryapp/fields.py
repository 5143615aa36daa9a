"""Model fields that the apps share."""

import json
from typing import Any

from django import forms
from django.db import models


class ExactJSONField(models.Field):
    """JSON kept as text. PostgreSQL's jsonb reorders keys, which would change the order of sums."""

    empty_strings_allowed = False

    def get_internal_type(self) -> str:
        return "TextField"

    def from_db_value(self, value: str | None, expression: Any, connection: Any) -> Any:
        return None if value is None else json.loads(value)

    def get_prep_value(self, value: Any) -> str | None:
        return None if value is None else json.dumps(value, separators=(",", ":"))

    def value_to_string(self, obj: models.Model) -> Any:
        return self.value_from_object(obj)

    def formfield(self, *args: Any, **options: Any) -> Any:
        return super().formfield(*args, **{"form_class": forms.JSONField, **options})
