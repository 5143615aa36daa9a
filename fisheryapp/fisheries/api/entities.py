"""One route for each collection. An entity reads as in a document, with `id`, `fishery` and `version`."""

from collections.abc import Sequence
from typing import Any, ClassVar, get_args

from django.db.models import QuerySet
from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema, extend_schema_view
from pydantic import BaseModel
from rest_framework import serializers, viewsets

from fisheryapp.accounts.users import user_of
from fisheryapp.api.serializers import SpecSerializer
from fisheryapp.fisheries import editing
from fisheryapp.fisheries.api.access import (
    VERSION,
    IdFilter,
    VisibleFisheryField,
    require_editor,
    version_asked,
)
from fisheryapp.fisheries.models import EntityRow, Fishery, Measure, Scenario
from simengine import registry
from simengine.mixed.spec import MEASURE_KINDS


class EntitySerializer(SpecSerializer):
    row_type: ClassVar[type[EntityRow]]

    id = serializers.IntegerField(read_only=True)
    fishery = VisibleFisheryField(required=False, help_text="Required for a new entity; it cannot change.")
    version = serializers.IntegerField(
        required=False, help_text="Send back the version you read, to get 409 if it has changed since."
    )

    def specs(self) -> Sequence[type[BaseModel]]:
        if self.row_type is Measure:
            return list(MEASURE_KINDS.values())
        if self.row_type is Scenario:
            fields = (
                registry.model_named(name).spec.model_fields["scenarios"] for name in registry.model_names()
            )
            return list(dict.fromkeys(get_args(field.annotation)[0] for field in fields))
        return [self.row_type.spec]

    def to_representation(self, instance: EntityRow) -> dict[str, Any]:
        return {
            "id": instance.pk,
            "fishery": instance.fishery_id,
            "version": instance.version,
            **instance.given(),
        }

    def create(self, validated_data: dict[str, Any]) -> EntityRow:
        if "fishery" not in validated_data:
            raise serializers.ValidationError({"fishery": "This field is required."})
        content = editing.as_new(self.row_type.collection, validated_data["content"])
        return self._store(validated_data["fishery"], validated_data | {"content": content})

    def update(self, instance: EntityRow, validated_data: dict[str, Any]) -> EntityRow:
        if validated_data.get("fishery", instance.fishery) != instance.fishery:
            raise serializers.ValidationError({"fishery": "An entity cannot move to another fishery."})
        return self._store(instance.fishery, validated_data, instance.name)

    def _store(self, fishery: Fishery, data: dict[str, Any], name: str | None = None) -> EntityRow:
        user = user_of(self.context["request"])
        require_editor(fishery, user)
        return editing.save_entity(
            fishery, self.row_type.collection, data["content"], user, name, data.get("version"), self.partial
        )


class EntityFilter(filters.FilterSet):
    fishery = IdFilter("fishery_id")
    name = filters.CharFilter()
    search = filters.CharFilter("name", "icontains", label="Part of the name")


class MeasureFilter(EntityFilter):
    kind = filters.ChoiceFilter(choices=[(kind, kind) for kind in MEASURE_KINDS])


@extend_schema_view(destroy=extend_schema(parameters=[VERSION]))
class EntityViewSet(viewsets.ModelViewSet):
    def get_queryset(self) -> QuerySet[Any]:
        return super().get_queryset().filter(fishery__in=Fishery.objects.visible_to(user_of(self.request)))

    def perform_destroy(self, instance: EntityRow) -> None:
        user = user_of(self.request)
        require_editor(instance.fishery, user)
        editing.delete_entity(
            instance.fishery, instance.collection, instance.name, user, version_asked(self.request)
        )


def viewset_for(row_type: type[EntityRow]) -> type[EntityViewSet]:
    name = row_type.__name__
    attributes = {
        "__doc__": f"The {row_type._meta.verbose_name_plural} of the fisheries that you can see.",
        "queryset": row_type.with_references(),
        "serializer_class": type(f"{name}Serializer", (EntitySerializer,), {"row_type": row_type}),
        "filterset_class": MeasureFilter if row_type is Measure else EntityFilter,
    }
    return type(f"{name}ViewSet", (EntityViewSet,), attributes)
