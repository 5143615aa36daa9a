"""The schema that drf-spectacular generates: kept between requests, and corrected."""

from functools import lru_cache
from typing import Any

from django.utils.translation import get_language
from drf_spectacular.generators import SchemaGenerator

ANY_FILE = "application/octet-stream"


class KeptSchema(SchemaGenerator):
    """Generating the schema takes a second, and anyone may ask for it."""

    def get_schema(self, request: Any = None, public: bool = False) -> dict[str, Any]:
        return _schema(get_language())


@lru_cache(2)
def _schema(language: str) -> dict[str, Any]:
    return SchemaGenerator().get_schema(public=True)


def describe_downloads(result: dict[str, Any], **context: Any) -> dict[str, Any]:
    """A file's real type follows the format asked for, as in `?as=csv`. OpenAPI writes that as */*."""
    for operations in result["paths"].values():
        for operation in operations.values():
            content = operation["responses"].get("200", {}).get("content", {})
            has_formats = any(parameter["name"] == "as" for parameter in operation.get("parameters", ()))
            if content.pop(ANY_FILE, None) or has_formats:
                content["*/*"] = {"schema": {"description": "A file in the format that was asked for."}}
    return result


def allow_null(result: dict[str, Any], **context: Any) -> dict[str, Any]:
    """A JSON field that may be null comes as "exactly one of anything and null", which null itself fails."""
    for component in result["components"]["schemas"].values():
        for field in component.get("properties", {}).values():
            if {} in field.get("oneOf", ()):
                del field["oneOf"]
    return result
