"""A fishery's zones as a GIS file, in the REST API."""

from contextlib import nullcontext

from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from fisheryapp.accounts.users import user_of
from fisheryapp.api.serializers import StrictSerializer
from fisheryapp.fisheries import editing
from fisheryapp.fisheries.api.access import require_editor
from fisheryapp.fisheries.api.fisheries import ProblemSerializer
from fisheryapp.fisheries.models import Fishery
from fisheryapp.zones import files
from fisheryapp.zones.access import mapped_document
from simengine.formats.gis import FORMATS


class ZoneFileSerializer(StrictSerializer):
    file = serializers.FileField(help_text="GeoJSON, a zipped shapefile, a GeoPackage, KML or KMZ.")
    split = serializers.BooleanField(default=False, help_text="A zone for each feature, in place of one.")
    name = serializers.CharField(default="", max_length=200, help_text="The name of the one zone.")
    crs = serializers.CharField(default="", max_length=100, help_text="In place of the file's projection.")
    replace = serializers.BooleanField(default=False, help_text="Replace zones that have the same names.")
    preview = serializers.BooleanField(default=False, help_text="Check and answer, but store nothing.")


class ZonesReadSerializer(serializers.Serializer):
    zones = serializers.ListField(
        child=serializers.DictField(), help_text="Each one's name, cells and cover."
    )
    warnings = ProblemSerializer(many=True)


class ZoneFileView(APIView):
    parser_classes = [MultiPartParser]

    def _fishery(self, pk: int) -> Fishery:
        return get_object_or_404(Fishery.objects.visible_to(user_of(self.request)), pk=pk)

    @extend_schema(
        parameters=[
            OpenApiParameter("type", enum=list(FORMATS), default="geojson"),
            OpenApiParameter("zone", many=True, description="Only these zones, by name."),
        ],
        responses={(200, "application/octet-stream"): OpenApiTypes.BINARY},
    )
    def get(self, request: Request, pk: int) -> HttpResponse:
        """The zones as a GIS file."""
        asked = request.query_params
        return files.zone_file(self._fishery(pk), asked.get("type", "geojson"), asked.getlist("zone"))

    @extend_schema(request=ZoneFileSerializer, responses={200: ZonesReadSerializer, 201: ZonesReadSerializer})
    def post(self, request: Request, pk: int) -> Response:
        """Add the zones of a GIS file: all of them, or none."""
        fishery, user = self._fishery(pk), user_of(request)
        require_editor(fishery, user)
        form = ZoneFileSerializer(data=request.data)
        form.is_valid(raise_exception=True)
        given, grid = form.validated_data, mapped_document(fishery).grid
        upload = files.read_zones(grid, given["file"], given["split"], given["name"], given["crs"])
        with editing.rehearsal() if given["preview"] else nullcontext():
            files.add_zones(fishery, user, upload, given["replace"])
        zones = [{key: zone[key] for key in ("name", "cells", "cover")} for zone in upload.zones]
        found = ZonesReadSerializer({"zones": zones, "warnings": upload.warnings})
        return Response(found.data, status=200 if given["preview"] else 201)
