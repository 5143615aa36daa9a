import io
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any, NamedTuple

from django.db.models import QuerySet
from django.http import StreamingHttpResponse
from django.utils.http import content_disposition_header
from django_filters import rest_framework as filters
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from fisheryapp.accounts.users import user_of
from fisheryapp.experiments import adopting, serializers
from fisheryapp.experiments.models import Experiment
from fisheryapp.experiments.queueing import estimate_experiment, queue_experiment
from fisheryapp.fisheries.api.access import IdFilter
from fisheryapp.jobs.api import IDEMPOTENCY_KEY, JobViewSet, idempotency_key
from fisheryapp.runs.api import AnyAccept

if TYPE_CHECKING:
    import pandas as pd

CSV_ROWS_AT_ONCE = 500


class _Table(NamedTuple):
    name: str
    length: int
    rows: Callable[[int, int], "pd.DataFrame"]  # from a start to a stop


class ExperimentFilter(filters.FilterSet):
    fishery = IdFilter("fishery_id")

    class Meta:
        model = Experiment
        fields = ["status", "kind"]


class ExperimentViewSet(JobViewSet):
    """Experiments on the fisheries that you can see."""

    queryset = Experiment.objects.none()
    serializer_class = serializers.ExperimentSerializer
    filterset_class = ExperimentFilter

    def get_queryset(self) -> QuerySet[Experiment]:
        return Experiment.objects.visible_to(user_of(self.request)).for_listing()

    def may_control(self, job: Experiment) -> bool:
        return Experiment.objects.controlled_by(user_of(self.request)).filter(pk=job.pk).exists()

    def _asked(self) -> tuple[Any, dict[str, Any]]:
        form = serializers.NewExperimentSerializer(data=self.request.data, context={"request": self.request})
        form.is_valid(raise_exception=True)
        return form.validated_data["fishery"], form.whole_spec()

    @extend_schema(request=serializers.NewExperimentSerializer, parameters=[IDEMPOTENCY_KEY])
    def create(self, request: Request) -> Response:
        """Queue an experiment. Files need a multipart body."""
        fishery, spec = self._asked()
        return self.queued(queue_experiment(fishery, user_of(request), spec, idempotency_key(request)))

    @extend_schema(request=serializers.NewExperimentSerializer, responses=serializers.EstimateSerializer)
    @action(detail=False, methods=["post"])
    def estimate(self, request: Request) -> Response:
        """Check an experiment and time a few of its runs, without queueing it."""
        return Response(serializers.EstimateSerializer(estimate_experiment(*self._asked())).data)

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def resume(self, request: Request, pk: str) -> Response:
        """Go on with an experiment that was cancelled or that failed. Finished chunks are kept."""
        experiment = self.get_object()
        self._controlled(experiment)
        experiment.resume()
        return Response(self.get_serializer(experiment).data)

    @extend_schema(responses=serializers.ExperimentSpecSerializer)
    @action(detail=True)
    def spec(self, request: Request, pk: str) -> Response:
        """What was asked, with the content of its files. `halieus experiment` takes it as it is."""
        return Response(self.get_object().spec)

    @extend_schema(responses=serializers.OutcomeSerializer)
    @action(detail=True)
    def result(self, request: Request, pk: str) -> Response:
        """Key figures, charts, notes, and the list of tables."""
        from fisheryapp.experiments.presenting import judged_outcome

        return Response(judged_outcome(self.get_object()))

    @extend_schema(responses=serializers.SoFarSerializer)
    @action(detail=True, url_path="so-far")
    def so_far(self, request: Request, pk: str) -> Response:
        """A closure search's front while it works. The chart is null until its first round is done."""
        from fisheryapp.experiments.presenting import front_so_far

        return Response({"chart": front_so_far(self.get_object())})

    def _table(self) -> _Table:
        from simengine.experiments.outcome import TIDY_RUNS

        experiment = self.get_object()
        name = self.request.query_params.get("name") or experiment.outcome()["tables"][0]["name"]
        if name == TIDY_RUNS:
            tidy = experiment.tidy_runs()
            return _Table(name, len(tidy), tidy.rows)
        whole = experiment.table(name)
        return _Table(name, len(whole), lambda start, stop: whole.iloc[start:stop])

    @extend_schema(parameters=[serializers.RowsAskedSerializer], responses=serializers.OutcomeTableSerializer)
    @action(detail=True)
    def table(self, request: Request, pk: str) -> Response:
        """Some rows of one table. An unknown value is null."""
        from simengine.experiments.outcome import rows_of

        asked = serializers.RowsAskedSerializer(data=request.query_params)
        asked.is_valid(raise_exception=True)
        table = self._table()
        start = min(asked.validated_data["offset"], table.length)
        part = table.rows(start, start + asked.validated_data["limit"])
        columns = list(part.columns)
        rows = [dict(zip(columns, row, strict=True)) for row in rows_of(part)]
        return Response({"name": table.name, "columns": columns, "count": table.length, "results": rows})

    @extend_schema(parameters=[OpenApiParameter("name")], responses={(200, "text/csv"): str})
    @action(detail=True, content_negotiation_class=AnyAccept)
    def csv(self, request: Request, pk: str) -> StreamingHttpResponse:
        """One whole table, as CSV. `tidy_runs` is `runs` with one number in a row."""
        table = self._table()
        disposition = content_disposition_header(True, f"experiment-{int(pk)}-{table.name}.csv")
        headers = {"Content-Type": "text/csv; charset=utf-8", "Content-Disposition": disposition}
        return StreamingHttpResponse(_csv_parts(table), headers=headers)

    @extend_schema(request=None, responses=serializers.AdoptedSerializer)
    @action(detail=True, methods=["post"])
    def apply(self, request: Request, pk: str) -> Response:
        """Write a calibration's fit into the fishery, as one edit in its history."""
        experiment = self.get_object()
        adopting.apply_fit(experiment, user_of(request))
        return Response(serializers.AdoptedSerializer(experiment.fishery).data)

    @extend_schema(request=None, responses=serializers.AdoptedSerializer)
    @action(detail=True, methods=["post"])
    def undo(self, request: Request, pk: str) -> Response:
        """Take the fit out again, if applying it was the fishery's last edit."""
        experiment = self.get_object()
        adopting.undo_fit(experiment, user_of(request))
        return Response(serializers.AdoptedSerializer(experiment.fishery).data)

    @extend_schema(request=serializers.SavedDesignSerializer, responses={201: serializers.AdoptedSerializer})
    @action(detail=True, methods=["post"])
    def scenario(self, request: Request, pk: str) -> Response:
        """Save one design of a closure search as a scenario of the fishery."""
        experiment = self.get_object()
        asked = serializers.SavedDesignSerializer(data=request.data)
        asked.is_valid(raise_exception=True)
        adopting.save_design(experiment, user_of(request), **asked.validated_data)
        return Response(serializers.AdoptedSerializer(experiment.fishery).data, status=201)


def _csv_parts(table: _Table) -> Iterator[bytes]:
    from simengine.experiments.outcome import rows_of
    from simengine.formats.tables import to_csv, write_csv

    yield to_csv([table.rows(0, 0).columns])
    for start in range(0, table.length, CSV_ROWS_AT_ONCE):
        write_csv(text := io.StringIO(), rows_of(table.rows(start, start + CSV_ROWS_AT_ONCE)))
        yield text.getvalue().encode()
