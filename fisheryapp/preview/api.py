"""`fisheries/ID/preview/`, in the REST API."""

from django.shortcuts import get_object_or_404
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from fisheryapp.accounts.users import user_of
from fisheryapp.api.serializers import StrictSerializer
from fisheryapp.fisheries.models import Fishery
from fisheryapp.preview.proposal import Proposal, unused_name
from simengine.errors import InputError
from simengine.mixed import spec as mixed
from simengine.schema import MAX_YEARS

MAX_ADDED = 50


def _entities(help_text: str) -> serializers.ListField:
    return serializers.ListField(
        child=serializers.DictField(), default=list, max_length=MAX_ADDED, help_text=help_text
    )


class PreviewSerializer(StrictSerializer):
    baseline = serializers.CharField(
        default=None,
        allow_null=True,
        allow_blank=True,
        trim_whitespace=False,
        help_text="A scenario's name. Null is the fishery with no scenario.",
    )
    years = serializers.IntegerField(
        default=None, allow_null=True, min_value=1, max_value=MAX_YEARS, help_text="Default: the fishery's."
    )
    zones = _entities("New zones, each with a `name`, and its `cells` or a GeoJSON `outline`.")
    measures = _entities("New measures, as `measures/` takes them. They apply after the baseline's own.")
    name = serializers.CharField(
        default="", allow_blank=True, max_length=200, help_text="What the answer calls the new scenario."
    )
    effort = serializers.BooleanField(default=False, help_text="Add `effort`: its change in each cell.")
    stream = serializers.CharField(
        default="",
        allow_blank=True,
        max_length=100,
        help_text="Any text. Your earlier previews with the same text stop, and get 409.",
    )


class PreviewView(APIView):
    @extend_schema(request=PreviewSerializer, responses=OpenApiTypes.OBJECT)
    def post(self, request: Request, pk: int) -> Response:
        """Try zones and measures on a baseline, store nothing, and answer as a comparison's `summary/`."""
        from fisheryapp.preview.answering import preview

        user = user_of(request)
        fishery = get_object_or_404(Fishery.objects.visible_to(user), pk=pk)
        form = PreviewSerializer(data=request.data)
        form.is_valid(raise_exception=True)
        given, document = form.validated_data, fishery.document()
        if not isinstance(document, mixed.Fishery):
            raise InputError(f"Only a mixed fishery has measures, and this model is '{document.model}'.")
        name = given["name"] or unused_name(document, "Preview")
        proposal = Proposal(name, given["baseline"] or None, given["zones"], given["measures"])
        stream = (user.pk, given["stream"]) if given["stream"] else None
        return Response(
            preview(fishery, proposal, given["years"], with_effort=given["effort"], stream=stream)
        )
