from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from fisheryapp.accounts.users import user_of
from fisheryapp.fisheries.api.status_quo import ForcingFilesSerializer
from fisheryapp.fisheries.forcing_forms import contents_of, matrix_options
from fisheryapp.imports.models import Import, queue_import
from fisheryapp.jobs.api import IDEMPOTENCY_KEY, JOB_FIELDS, JobSerializer, JobViewSet, idempotency_key
from simengine.mixed.spec import MIXINGS


class ImportSerializer(JobSerializer):
    java_rules = serializers.ListField(child=serializers.CharField(), help_text="These were left out.")

    class Meta:
        model = Import
        fields = [*JOB_FIELDS, "filename", "name", "fishery", "java_rules"]


class NewImportSerializer(ForcingFilesSerializer):
    file = serializers.FileField(help_text="An ISIS-Fish region or simulation zip, or a Halieus document.")
    name = serializers.CharField(max_length=200, default="", allow_blank=True)
    mixing = serializers.ChoiceField(
        list(MIXINGS),
        required=False,
        help_text="A region export does not say, and is otherwise taken as zone.",
    )


class ImportViewSet(JobViewSet):
    """Your uploads. Once done, `fishery` is the new fishery and `log` lists what was left out."""

    queryset = Import.objects.none()
    serializer_class = ImportSerializer
    parser_classes = [MultiPartParser]
    filterset_fields = ["status"]

    def get_queryset(self) -> QuerySet[Import]:
        return Import.objects.visible_to(user_of(self.request)).select_related("owner")

    @extend_schema(request=NewImportSerializer, parameters=[IDEMPOTENCY_KEY])
    def create(self, request: Request) -> Response:
        """Queue an import."""
        form = NewImportSerializer(data=request.data)
        form.is_valid(raise_exception=True)
        given = form.validated_data
        job = queue_import(
            given["file"],
            user_of(request),
            given["name"],
            idempotency_key(request),
            mixing=given.get("mixing", ""),
            forcing=contents_of(given.get("forcing_file", [])),
            matrix_options=matrix_options(given),
        )
        return self.queued(job)
