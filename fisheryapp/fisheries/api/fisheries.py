from collections.abc import Sequence
from typing import Any

from django.db.models import QuerySet
from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema
from pydantic import BaseModel
from rest_framework import mixins, serializers, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from fisheryapp.accounts.users import user_of
from fisheryapp.api.serializers import SpecSerializer, StrictSerializer
from fisheryapp.fisheries import editing, incoming
from fisheryapp.fisheries.api.access import (
    VERSION,
    VisibleFisheryField,
    require_owner,
    version_asked,
)
from fisheryapp.fisheries.api.status_quo import StatusQuoActions
from fisheryapp.fisheries.checking import errors_of
from fisheryapp.fisheries.models import Fishery
from simengine import examples, registry
from simengine.errors import Harm


class DocumentSerializer(SpecSerializer):
    def specs(self) -> Sequence[type[BaseModel]]:
        return [registry.model_named(name).spec for name in registry.model_names()]


class FisherySerializer(serializers.ModelSerializer):
    owner = serializers.CharField(source="owner.username", read_only=True)

    class Meta:
        model = Fishery
        fields = ["id", "name", "description", "model", "owner", "example", "version", "created", "modified"]


class NewFisherySerializer(StrictSerializer):
    document = DocumentSerializer(required=False)
    example = serializers.ChoiceField(examples.NAMES, required=False)
    copy_of = VisibleFisheryField(required=False)
    name = serializers.CharField(required=False, max_length=200, help_text="In place of the source's name.")

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if len(attrs.keys() - {"name"}) != 1:
            raise serializers.ValidationError("Give exactly one of 'document', 'example' and 'copy_of'.")
        return attrs


class FisheryChangeSerializer(StrictSerializer):
    name = serializers.CharField(max_length=200)
    description = serializers.CharField(allow_blank=True, allow_null=True, trim_whitespace=False)
    version = serializers.IntegerField()


class ProblemSerializer(serializers.Serializer):
    place = serializers.CharField(allow_blank=True)
    message = serializers.CharField()
    harm = serializers.ChoiceField([harm.value for harm in Harm], required=False, help_text="Of a warning.")


class WarningsSerializer(serializers.Serializer):
    results = ProblemSerializer(many=True)


class FisheryFilter(filters.FilterSet):
    search = filters.CharFilter("name", "icontains", label="Part of the name")

    class Meta:
        model = Fishery
        fields = ["name", "model", "example"]


class FisheryViewSet(StatusQuoActions, mixins.DestroyModelMixin, viewsets.ReadOnlyModelViewSet):
    """Your fisheries, those shared with you, and the examples."""

    queryset = Fishery.objects.none()
    serializer_class = FisherySerializer
    filterset_class = FisheryFilter

    def get_queryset(self) -> QuerySet[Fishery]:
        return Fishery.objects.visible_to(user_of(self.request)).select_related("owner").defer("settings")

    @extend_schema(request=NewFisherySerializer)
    def create(self, request: Request) -> Response:
        """Make a fishery of your own from a document, an example or another fishery."""
        form = NewFisherySerializer(data=request.data, context={"request": request})
        form.is_valid(raise_exception=True)
        given, user = form.validated_data, user_of(request)
        if "document" in given:
            data = given["document"]["content"] | ({"name": given["name"]} if "name" in given else {})
            fishery = editing.create(incoming.validate(data), user)
        else:
            source = examples.example(given["example"]) if "example" in given else given["copy_of"].document()
            fishery = editing.copy(source, user, given.get("name"))
        return Response(FisherySerializer(fishery).data, status=201)

    @extend_schema(request=FisheryChangeSerializer)
    def partial_update(self, request: Request, pk: str) -> Response:
        """Change the name or the description."""
        fishery = self.editable()
        form = FisheryChangeSerializer(data=request.data, partial=True)
        form.is_valid(raise_exception=True)
        version = form.validated_data.pop("version", None)
        editing.save_settings(fishery, form.validated_data, user_of(request), version)
        return Response(FisherySerializer(fishery).data)

    def perform_destroy(self, instance: Fishery) -> None:
        require_owner(instance, user_of(self.request))
        instance.delete()

    @extend_schema(responses=DocumentSerializer)
    @action(detail=True)
    def document(self, request: Request, pk: str) -> Response:
        """The whole fishery, as `halieus run` reads it. The header `Halieus-Version` gives its version."""
        return self._document_of(self.get_object())

    @extend_schema(request=DocumentSerializer, responses=DocumentSerializer, parameters=[VERSION])
    @document.mapping.put
    def replace_document(self, request: Request, pk: str) -> Response:
        """Replace the whole fishery. Entities that keep their names keep their ids."""
        fishery = self.editable()
        editing.replace(fishery, dict(request.data), user_of(request), version=version_asked(request))
        return self._document_of(fishery)

    @extend_schema(responses=WarningsSerializer)
    @action(detail=True)
    def warnings(self, request: Request, pk: str) -> Response:
        """What is odd but allowed, the most harmful first."""
        return Response(WarningsSerializer({"results": self.get_object().warnings()}).data)

    @extend_schema(responses=WarningsSerializer)
    @action(detail=True)
    def errors(self, request: Request, pk: str) -> Response:
        """What must be mended before it can run."""
        errors = errors_of(self.get_object().snapshot_id)
        return Response({"results": [{"place": each.place, "message": each.message} for each in errors]})

    def _document_of(self, fishery: Fishery) -> Response:
        return Response(fishery.document().given(), headers={"Halieus-Version": str(fishery.version)})
