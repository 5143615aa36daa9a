"""Model fields that the apps share."""

import json
import zlib
from typing import Any

from django import forms
from django.db import models


class _JSONInput(forms.JSONField):
    def prepare_value(self, value: Any) -> Any:
        return "" if value is None else super().prepare_value(value)

    def bound_data(self, data: Any, initial: Any) -> Any:
        return super().bound_data(data, initial) if data else None


class ExactJSONField(models.Field):
    """JSON kept as text. PostgreSQL's jsonb reorders keys, which would change the order of sums."""

    empty_strings_allowed = False

    def get_internal_type(self) -> str:
        return "TextField"

    def from_db_value(self, value: Any, expression: Any, connection: Any) -> Any:
        return None if value is None else json.loads(value)

    def get_prep_value(self, value: Any) -> Any:
        return None if value is None else json.dumps(value, separators=(",", ":"))

    def value_to_string(self, obj: models.Model) -> Any:
        return self.value_from_object(obj)

    def formfield(self, *args: Any, **options: Any) -> Any:
        return super().formfield(*args, **{"form_class": _JSONInput, **options})


class CompressedJSONField(ExactJSONField):
    """For bulky inputs that many rows repeat, such as a run's forcing."""

    def get_internal_type(self) -> str:
        return "BinaryField"

    def from_db_value(self, value: Any, expression: Any, connection: Any) -> Any:
        return None if value is None else json.loads(zlib.decompress(value))

    def get_prep_value(self, value: Any) -> Any:
        return None if value is None else zlib.compress(super().get_prep_value(value).encode())
