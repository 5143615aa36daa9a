"""Serializers' shared parts. What a document holds is stated once, by the pydantic specs."""

from collections.abc import Sequence
from typing import Any

from drf_spectacular.extensions import OpenApiSerializerExtension
from drf_spectacular.plumbing import ResolvedComponent
from pydantic import BaseModel
from rest_framework import serializers

from simengine.errors import PROBLEMS_SHOWN, Harm, did_you_mean
from simengine.schema import ForcingRow


class StrictSerializer(serializers.Serializer):
    """Refuses unknown keys: a misspelt option must not quietly take its default."""

    def to_internal_value(self, data: Any) -> Any:
        if unknown := [key for key in data if key not in self.fields][:PROBLEMS_SHOWN]:
            raise serializers.ValidationError(
                {key: f"There is no such field.{did_you_mean(key, self.fields.keys())}" for key in unknown}
            )
        return super().to_internal_value(data)


class SpecSerializer(serializers.Serializer):
    """Its own fields, beside those of one of `specs()`, which pass through unchecked as `content`."""

    def specs(self) -> Sequence[type[BaseModel]]:
        raise NotImplementedError

    def to_internal_value(self, data: Any) -> dict[str, Any]:
        own = super().to_internal_value(data)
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
