from typing import Any

from django.db.models import QuerySet
from django_filters import rest_framework as filters
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers, viewsets
from rest_framework.decorators import action
from rest_framework.exceptions import PermissionDenied
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from fisheryapp.accounts.users import user_of
from fisheryapp.api.parsers import ObjectParser
from fisheryapp.compare.answer_api import AnswerActions
from fisheryapp.compare.models import Comparison, Entry
from fisheryapp.compare.queueing import MAX_COMPARED, cancel_comparison, compare_runs, queue_comparison
from fisheryapp.errors import Conflict
from fisheryapp.fisheries.api.access import IdFilter, VisibleFisheryField
from fisheryapp.jobs.models import Status
from fisheryapp.runs.api import RunOptionsSerializer, VisibleRunField
from fisheryapp.runs.models import Run
from simengine.errors import InputError


class EntrySerializer(serializers.ModelSerializer):
    status = serializers.CharField(help_text="The run's status, or `deleted`.")
    fishery_changed = serializers.BooleanField(source="run.fishery_changed", default=False)
    outdated = serializers.BooleanField(source="run.outdated", default=False, help_text="As for a run.")

    class Meta:
        model = Entry
        fields = ["name", "run", "status", "fishery_changed", "outdated"]


class ComparisonSerializer(serializers.ModelSerializer):
    owner = serializers.CharField(source="owner.username")
    status = serializers.ChoiceField(Status.choices)
    progress = serializers.FloatField()
    implausible = serializers.BooleanField(
        read_only=True, allow_null=True, help_text="As its baseline's run."
    )
    entries = EntrySerializer(many=True, help_text="The first is the baseline.")

    class Meta:
        model = Comparison
        fields = [
            *("id", "owner", "fishery", "status", "progress", "implausible", "created", "entries"),
            *("title", "commentary"),
        ]


class NewComparisonSerializer(RunOptionsSerializer):
    fishery = VisibleFisheryField(required=False)
    scenarios = serializers.ListField(
        child=serializers.CharField(allow_blank=True, allow_null=True, trim_whitespace=False),
        required=False,
        help_text="Names, the baseline first. Null or an empty name is the fishery with no scenario.",
    )
    runs = serializers.ListField(
        child=VisibleRunField(),
        required=False,
        max_length=MAX_COMPARED,
        help_text="In place of all other fields: existing runs, the baseline first.",
    )


class ComparisonFilter(filters.FilterSet):
    fishery = IdFilter("fishery_id")


class ComparisonViewSet(AnswerActions, mixins.DestroyModelMixin, viewsets.ReadOnlyModelViewSet):
    """Runs beside a baseline."""

    kind = "comparison"
    queryset = Comparison.objects.none()
    serializer_class = ComparisonSerializer
    filterset_class = ComparisonFilter
    parser_classes = [ObjectParser, MultiPartParser]

    def get_queryset(self) -> QuerySet[Comparison]:
        return Comparison.objects.visible_to(user_of(self.request)).for_listing()

    def named_runs(self, subject: Comparison) -> list[tuple[str, Run]]:
        if subject.status != Status.DONE:
            raise Conflict(f"There is no result: the comparison's status is '{subject.status}'.")
        return subject.named_runs()

    @extend_schema(request=NewComparisonSerializer)
    def create(self, request: Request) -> Response:
        """Queue the scenarios' runs, reusing finished ones of the same inputs; or compare existing runs."""
        form = NewComparisonSerializer(data=request.data, context={"request": request})
        form.is_valid(raise_exception=True)
        given, user = form.validated_data, user_of(request)
        if set(request.data) == {"runs"}:
            comparison = compare_runs(given["runs"], user)
        elif "runs" in request.data or not {"fishery", "scenarios"} <= set(given):
            raise InputError("Give 'fishery' and 'scenarios', or give 'runs' alone.")
        else:
            shared = {**form.queue_options(), "seed": given["seed"], "forcing": form.forcing_rows()}
            comparison = queue_comparison(
                given["fishery"], user, given["scenarios"], given["years"], **shared
            )
        return Response(self.get_serializer(self.get_queryset().get(pk=comparison.pk)).data, status=201)

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def cancel(self, request: Request, pk: str) -> Response:
        """Stop the runs that have not ended."""
        cancel_comparison(self._controlled(self.get_object()), user_of(request))
        return Response(self.get_serializer(self.get_object()).data)

    def perform_destroy(self, instance: Any) -> None:
        """Its runs stay."""
        self._controlled(instance).delete()

    def _controlled(self, comparison: Comparison) -> Comparison:
        if not Comparison.objects.controlled_by(user_of(self.request)).filter(pk=comparison.pk).exists():
            raise PermissionDenied("Only the person who made it, or an editor of the fishery, can do this.")
        return comparison
