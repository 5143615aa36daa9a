from typing import Any

from django.db.models import QuerySet
from django.http import FileResponse, HttpResponse
from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema
from pydantic import ValidationError
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from fisheryapp.accounts.users import user_of
from fisheryapp.api.serializers import ForcingRowSerializer, StrictSerializer
from fisheryapp.fisheries.api.access import IdFilter, VisibleFisheryField
from fisheryapp.fisheries.api.fisheries import DocumentSerializer
from fisheryapp.fisheries.incoming import read_bundle
from fisheryapp.jobs.api import IDEMPOTENCY_KEY, JOB_FIELDS, JobSerializer, JobViewSet, idempotency_key
from fisheryapp.runs.models import MAX_SEED, Run
from fisheryapp.runs.queueing import queue_bundle, queue_run
from fisheryapp.runs.result_api import AnyAccept, ResultActions
from simengine import documents
from simengine.errors import InputError
from simengine.formats.bundle import MAX_REPLICATES, write_bundle
from simengine.request import RunRequest
from simengine.schema import MAX_YEARS, ForcingRow, Scenario

NETCDF, ZIP = "application/x-netcdf", "application/zip"


class RunSerializer(JobSerializer):
    fishery_changed = serializers.BooleanField(read_only=True)
    outdated = serializers.BooleanField(
        read_only=True, help_text="Whether its own inputs have changed since."
    )
    implausible = serializers.BooleanField(
        read_only=True,
        allow_null=True,
        help_text="`summary/` says why. Null until done, and for runs by 0.1.0.",
    )

    class Meta:
        model = Run
        fields = [
            *JOB_FIELDS,
            *("fishery", "fishery_version", "fishery_changed", "scenario", "years", "seed", "engine_version"),
            *("replicates", "start", "implausible", "outdated"),
        ]


class VisibleRunField(serializers.PrimaryKeyRelatedField):
    def __init__(self, **options: Any) -> None:
        super().__init__(pk_field=serializers.IntegerField(min_value=0, max_value=2**63 - 1), **options)

    def get_queryset(self) -> QuerySet[Run]:
        request = self.context.get("request")
        if request is None or not request.user.is_authenticated:  # as when the schema is made
            return Run.objects.none()
        return Run.objects.visible_to(user_of(request)).for_listing()


class RunOptionsSerializer(StrictSerializer):
    """What a run and a comparison both take."""

    years = serializers.IntegerField(default=None, allow_null=True, min_value=1, max_value=MAX_YEARS)
    seed = serializers.IntegerField(default=0, min_value=0, max_value=MAX_SEED)
    replicates = serializers.IntegerField(default=1, min_value=1, max_value=MAX_REPLICATES)
    start = VisibleRunField(default=None, allow_null=True, help_text="A finished run to go on from.")
    forcing = ForcingRowSerializer(many=True, required=False)
    forcing_file = serializers.FileField(required=False, help_text="A table of year, month, path and value.")

    def forcing_rows(self) -> list[ForcingRow]:
        from simengine.formats.inputs import read_forcing

        given = self.validated_data
        inline = {"name": "inline", "forcing": [row["content"] for row in given.get("forcing", ())]}
        try:
            forcing = list(Scenario.model_validate(inline).forcing)
        except ValidationError as error:
            raise InputError(documents.problems_of(error, inline, Scenario)) from None
        if file := given.get("forcing_file"):
            forcing += read_forcing(file.read(), file.name)
        return forcing

    def queue_options(self) -> dict[str, Any]:
        return {name: self.validated_data[name] for name in ("replicates", "start")}


class NewRunSerializer(RunOptionsSerializer):
    fishery = VisibleFisheryField()
    scenario = serializers.CharField(
        default="", allow_blank=True, allow_null=True, trim_whitespace=False, help_text="A scenario's name."
    )
    design_file = serializers.FileField(
        required=False, help_text="A column for each path, a row for each run."
    )

    def run_request(self) -> RunRequest:
        from simengine.formats.inputs import read_design

        given = self.validated_data
        design = read_design(file.read(), file.name) if (file := given.get("design_file")) else None
        return RunRequest(
            given["scenario"] or None, given["years"], self.forcing_rows(), design, given["seed"]
        )


class BundleSerializer(StrictSerializer):
    file = serializers.FileField(help_text="A run's bundle.")


class RunFilter(filters.FilterSet):
    fishery = IdFilter("fishery_id")

    class Meta:
        model = Run
        fields = ["status", "scenario"]


class RunViewSet(ResultActions, JobViewSet):
    """Runs of the fisheries that you can see."""

    queryset = Run.objects.none()
    serializer_class = RunSerializer
    filterset_class = RunFilter

    def get_queryset(self) -> QuerySet[Run]:
        return Run.objects.visible_to(user_of(self.request)).for_listing()

    def named_runs(self, subject: Run) -> list[tuple[str, Run]]:
        return [(subject.scenario_title, subject)]

    def may_control(self, job: Run) -> bool:
        return Run.objects.controlled_by(user_of(self.request)).filter(pk=job.pk).exists()

    @extend_schema(request=NewRunSerializer, parameters=[IDEMPOTENCY_KEY])
    def create(self, request: Request) -> Response:
        """Queue a run. Files need a multipart body."""
        form = NewRunSerializer(data=request.data, context={"request": request})
        form.is_valid(raise_exception=True)
        fishery = form.validated_data["fishery"]
        asked, key = form.run_request(), idempotency_key(request)
        return self.queued(queue_run(fishery, user_of(request), asked, key, **form.queue_options()))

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

    @extend_schema(responses={(200, ZIP): bytes})
    @action(detail=True, content_negotiation_class=AnyAccept)
    def bundle(self, request: Request, pk: str) -> HttpResponse:
        """Everything that decides the result, to repeat the run elsewhere."""
        return self.download(write_bundle(self.get_object().bundle()), "bundle.zip", ZIP)

    @extend_schema(request=BundleSerializer)
    @action(detail=False, methods=["post"])
    def repeat(self, request: Request) -> Response:
        """Make a fishery from a run's bundle, and queue that run again. The body is multipart."""
        form = BundleSerializer(data=request.data)
        form.is_valid(raise_exception=True)
        file = form.validated_data["file"]
        return self.queued(queue_bundle(read_bundle(file.read(), file.name), user_of(request)))
