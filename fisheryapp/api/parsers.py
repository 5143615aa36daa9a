from typing import Any

from rest_framework.exceptions import ParseError
from rest_framework.parsers import JSONParser


class ObjectParser(JSONParser):
    """Every JSON body in this API is an object."""

    def parse(self, *args: Any, **options: Any) -> dict[str, Any]:
        try:
            data = super().parse(*args, **options)
        except RecursionError:
            raise ParseError("This JSON is nested too deeply.") from None
        if not isinstance(data, dict):
            raise ParseError("The body must be a JSON object.")
        return data
