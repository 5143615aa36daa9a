"""Serializers' shared parts. What a document holds is stated once, by the pydantic specs."""

from collections.abc import Mapping, Sequence
from typing import Any

from django.utils.datastructures import MultiValueDict
from drf_spectacular.extensions import OpenApiSerializerExtension
from drf_spectacular.plumbing import ResolvedComponent
from pydantic import BaseModel
from rest_framework import serializers

from simengine.errors import PROBLEMS_SHOWN, Harm, did_you_mean
from simengine.schema import ForcingRow
from simengine.shapes import as_list, is_r_null


def _reshaped(data: Any, fields: Mapping[str, serializers.Field]) -> Any:
    """A JSON body as R writes it, in the shapes that `fields` expect. See `simengine.shapes`."""
    if not isinstance(data, dict) or isinstance(data, MultiValueDict):
        return data
    mended = dict(data)
    for name in data.keys() & fields.keys():
        field, value = fields[name], data[name]
        if isinstance(field, serializers.JSONField):
            continue
        if isinstance(field, serializers.DictField | serializers.Serializer):
            mended[name] = {} if value == [] else value
        elif is_r_null(value) and field.allow_null:
            mended[name] = None
        elif is_r_null(value):
            del mended[name]
        elif isinstance(field, serializers.ListField | serializers.ListSerializer) and value is not None:
            takes_null = getattr(field.child, "allow_null", False)
            mended[name] = [None if takes_null and is_r_null(item) else item for item in as_list(value)]
    return mended


class StrictSerializer(serializers.Serializer):
    """Refuses unknown keys: a misspelt option must not quietly take its default."""

    def to_internal_value(self, data: Any) -> Any:
        keys = data if isinstance(data, Mapping) else ()
        if unknown := [key for key in keys if key not in self.fields][:PROBLEMS_SHOWN]:
            raise serializers.ValidationError(
                {key: f"There is no such field.{did_you_mean(key, self.fields.keys())}" for key in unknown}
            )
        return super().to_internal_value(_reshaped(data, dict(self.fields)))


class SpecSerializer(serializers.Serializer):
    """Its own fields, beside those of one of `specs()`, which pass through unchecked as `content`."""

    def specs(self) -> Sequence[type[BaseModel]]:
        raise NotImplementedError

    def to_internal_value(self, data: Any) -> dict[str, Any]:
        own = super().to_internal_value(_reshaped(data, dict(self.fields)))
        return {**own, "content": {key: value for key, value in data.items() if key not in self.fields}}


class ForcingRowSerializer(SpecSerializer):
    def specs(self) -> Sequence[type[BaseModel]]:
        return [ForcingRow]


class RankedProblemSerializer(serializers.Serializer):
    place = serializers.CharField(allow_blank=True)
    message = serializers.CharField()
    harm = serializers.ChoiceField([harm.value for harm in Harm])


class ImplausibilitySerializer(serializers.Serializer):
    signs = serializers.ListField(child=serializers.CharField(), help_text="What is past belief.")
    causes = RankedProblemSerializer(many=True, help_text="Most likely first, each with the path to mend.")


def _package_of(spec: type[BaseModel]) -> str:
    """Such as "mixed" or "shadys". Programs know what the smaller models have in common as "plain"."""
    package = spec.__module__.removeprefix("simengine.").removeprefix("models.").partition(".")[0]
    return "plain" if package == "common" else package


class SpecSchema(OpenApiSerializerExtension):
    target_class = SpecSerializer
    match_subclasses = True

    def map_serializer(self, auto_schema: Any, direction: Any) -> dict[str, Any]:
        own = auto_schema._map_serializer(self.target, direction, bypass_extensions=True)
        variants = []
        for spec in self.target.specs():
            prefix = _package_of(spec).title().replace("_", "")  # two models may share a name
            schema = spec.model_json_schema(ref_template=f"#/components/schemas/{prefix}{{model}}")
            for name, part in schema.pop("$defs", {}).items():
                component = ResolvedComponent(prefix + name, ResolvedComponent.SCHEMA, part, prefix + name)
                auto_schema.registry.register_on_missing(component)
            schema["required"] = [*schema.get("required", []), *own.get("required", [])]
            if self.target.partial:
                del schema["required"]
                schema["properties"] = {
                    name: {"anyOf": [part, {"type": "null"}]} for name, part in schema["properties"].items()
                }
            schema["properties"] = own.get("properties", {}) | schema["properties"]
            variants.append(schema)
        return variants[0] if len(variants) == 1 else {"anyOf": variants}
