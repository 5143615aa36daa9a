from collections import defaultdict
from typing import Any

from django.db.models import QuerySet
from django.http import FileResponse
from django_filters import rest_framework as filters
from drf_spectacular.utils import OpenApiParameter, extend_schema
from pydantic import ValidationError
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.request import Request
from rest_framework.response import Response

from fisheryapp.accounts.users import user_of
from fisheryapp.api.serializers import ForcingRowSerializer, StrictSerializer
from fisheryapp.fisheries.api.access import IdFilter, VisibleFisheryField
from fisheryapp.fisheries.api.fisheries import DocumentSerializer
from fisheryapp.jobs.api import IDEMPOTENCY_KEY, JOB_FIELDS, JobSerializer, JobViewSet, idempotency_key
from fisheryapp.runs import tables
from fisheryapp.runs.models import MAX_SEED, Run
from fisheryapp.runs.queueing import queue_run
from simengine import documents
from simengine.errors import InputError
from simengine.request import RunRequest
from simengine.schema import MAX_YEARS, Scenario

NETCDF = "application/x-netcdf"


class RunSerializer(JobSerializer):
    fishery_changed = serializers.BooleanField(read_only=True)

    class Meta:
        model = Run
        fields = [
            *JOB_FIELDS,
            *("fishery", "fishery_version", "fishery_changed", "scenario", "years", "seed", "engine_version"),
        ]


class NewRunSerializer(StrictSerializer):
    fishery = VisibleFisheryField()
    scenario = serializers.CharField(
        default="", allow_blank=True, allow_null=True, trim_whitespace=False, help_text="A scenario's name."
    )
    years = serializers.IntegerField(default=None, allow_null=True, min_value=1, max_value=MAX_YEARS)
    seed = serializers.IntegerField(default=0, min_value=0, max_value=MAX_SEED)
    forcing = ForcingRowSerializer(many=True, required=False)
    forcing_file = serializers.FileField(required=False, help_text="A table of year, month, path and value.")
    design_file = serializers.FileField(
        required=False, help_text="A column for each path, a row for each run."
    )

    def run_request(self) -> RunRequest:
        from simengine.formats.inputs import read_design, read_forcing

        given = self.validated_data
        inline = {"name": "inline", "forcing": [row["content"] for row in given.get("forcing", ())]}
        try:
            forcing = list(Scenario.model_validate(inline).forcing)
        except ValidationError as error:
            raise InputError(documents.problems_of(error, inline, Scenario)) from None
        if file := given.get("forcing_file"):
            forcing += read_forcing(file.read(), file.name)
        design = read_design(file.read(), file.name) if (file := given.get("design_file")) else None
        return RunRequest(given["scenario"] or None, given["years"], forcing, design, given["seed"])


class TableSerializer(serializers.Serializer):
    name = serializers.CharField()
    title = serializers.CharField()
    units = serializers.CharField(allow_blank=True)
    by = serializers.ListField(child=serializers.CharField())
    results = serializers.ListField(
        child=serializers.DictField(), help_text="The `by` columns, then `value`."
    )


class RunFilter(filters.FilterSet):
    fishery = IdFilter("fishery_id")

    class Meta:
        model = Run
        fields = ["status", "scenario"]


class AnyAccept(DefaultContentNegotiation):
    """For downloads, where the client may accept the file's type alone and errors are still JSON."""

    def select_renderer(self, request: Request, renderers: Any, format_suffix: str | None = None) -> Any:
        return renderers[0], renderers[0].media_type


class RunViewSet(JobViewSet):
    """Runs of the fisheries that you can see."""

    queryset = Run.objects.none()
    serializer_class = RunSerializer
    filterset_class = RunFilter

    def get_queryset(self) -> QuerySet[Run]:
        return Run.objects.visible_to(user_of(self.request)).for_listing()

    def may_control(self, job: Run) -> bool:
        return Run.objects.controlled_by(user_of(self.request)).filter(pk=job.pk).exists()

    @extend_schema(request=NewRunSerializer, parameters=[IDEMPOTENCY_KEY])
    def create(self, request: Request) -> Response:
        """Queue a run. Files need a multipart body."""
        form = NewRunSerializer(data=request.data, context={"request": request})
        form.is_valid(raise_exception=True)
        fishery = form.validated_data["fishery"]
        return self.queued(queue_run(fishery, user_of(request), form.run_request(), idempotency_key(request)))

    @extend_schema(responses=DocumentSerializer)
    @action(detail=True)
    def document(self, request: Request, pk: str) -> Response:
        """The fishery as it was when the run was queued."""
        return Response(self.get_object().document().given())

    @extend_schema(responses={(200, NETCDF): bytes})
    @action(detail=True, content_negotiation_class=AnyAccept)
    def result(self, request: Request, pk: str) -> FileResponse:
        """The whole result, as NetCDF."""
        run = self.get_object()
        return FileResponse(
            run.open_result_file(), as_attachment=True, filename=f"run-{run.pk}.nc", content_type=NETCDF
        )

    @extend_schema(
        responses=TableSerializer,
        parameters=[
            OpenApiParameter("name", required=True, description="A table, such as `catch_weight`."),
            OpenApiParameter("by", description="Dimensions, such as `year,population`."),
            OpenApiParameter("where", many=True, description="Labels to keep, such as `population:hake`."),
        ],
    )
    @action(detail=True)
    def table(self, request: Request, pk: str) -> Response:
        """One result table, as tidy rows. An unknown value is null."""
        asked = request.query_params
        by = [
            dimension.strip() for dimension in ",".join(asked.getlist("by")).split(",") if dimension.strip()
        ]
        where = defaultdict(list)
        for condition in asked.getlist("where"):
            dimension, _, label = condition.partition(":")
            where[dimension].append(label)
        return Response(tables.table(self.get_object(), asked.get("name", ""), by, where))
