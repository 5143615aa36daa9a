"""The questions that a run and a comparison both answer."""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import AbstractContextManager
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from django.http import HttpResponse
from django.utils.http import content_disposition_header
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers, viewsets
from rest_framework.decorators import action
from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.request import Request
from rest_framework.response import Response

from fisheryapp.runs.exporting import file_of, records_of
from simengine.errors import InputError, did_you_mean

if TYPE_CHECKING:
    from fisheryapp.runs.cases import RunCase
    from fisheryapp.runs.models import Run
    from simengine.comparison.export import Extract
    from simengine.comparison.maps import MapView

FILE = {(200, "application/octet-stream"): bytes}
NAME = OpenApiParameter("name", required=True, description="A table, such as `catch_weight`.")
BY = OpenApiParameter("by", description="Dimensions, such as `year,population`.")
WHERE = OpenApiParameter("where", many=True, description="Labels to keep, such as `population:hake`.")
SCENARIO = OpenApiParameter("scenario", many=True, description="In a comparison: only these, by name.")
SHOWN = OpenApiParameter("scenario", description="In a comparison: the one to show. Default: the baseline.")
MAP = [
    NAME,
    WHERE,
    OpenApiParameter("per", enum=["year", "time"], description="A frame for the year, or for each step."),
    SHOWN,
    OpenApiParameter("against", description="In a comparison: the one to subtract from it."),
]


class AnyAccept(DefaultContentNegotiation):
    """For downloads, where the client may accept the file's type alone and errors are still JSON."""

    def select_renderer(self, request: Request, renderers: Any, format_suffix: str | None = None) -> Any:
        return renderers[0], renderers[0].media_type


class TableSerializer(serializers.Serializer):
    name = serializers.CharField()
    title = serializers.CharField()
    units = serializers.CharField(allow_blank=True)
    by = serializers.ListField(child=serializers.CharField())
    results = serializers.ListField(
        child=serializers.DictField(), help_text="The `by` columns, then `value`."
    )


class ResultActions(viewsets.GenericViewSet):
    kind = "run"

    def named_runs(self, subject: Any) -> "list[tuple[str, Run]]":
        """The finished runs of the run or comparison, the baseline first."""
        raise NotImplementedError

    def filter_queryset(self, queryset: Any) -> Any:
        """The list's filters must not catch the parameters of a question, such as `scenario`."""
        return queryset if self.detail else super().filter_queryset(queryset)

    @extend_schema(responses=OpenApiTypes.OBJECT)
    @action(detail=True)
    def contents(self, request: Request, pk: str) -> Response:
        """The tables, with their units, dimensions and labels."""
        from simengine.comparison.contents import contents

        with self._cases() as cases:
            return Response(contents(cases))

    @extend_schema(
        responses=OpenApiTypes.OBJECT,
        parameters=[OpenApiParameter("as", enum=["csv", "xlsx"], description="Its rows, as a file.")],
    )
    @action(detail=True, content_negotiation_class=AnyAccept)
    def summary(self, request: Request, pk: str) -> HttpResponse:
        """Short-term and long-term figures by population, fleet and strategy; ratios and sentences."""
        from simengine.comparison.export import write_rows
        from simengine.comparison.summary import summarise, tidy_rows

        format = self._format(("", "csv", "xlsx"), "")
        with self._cases() as cases:
            summary = summarise(cases)
        if not format:
            return Response(asdict(summary))
        return self._table_file(write_rows(tidy_rows(summary), format, "Summary"), "summary", format)

    @extend_schema(responses=TableSerializer, parameters=[NAME, BY, WHERE, SCENARIO])
    @action(detail=True)
    def table(self, request: Request, pk: str) -> Response:
        """One result table, as tidy rows. An unknown value is null."""
        with self._cases(request.query_params.getlist("scenario")) as cases:
            extract = self._extract(cases)
            heading = {
                "name": request.query_params["name"],
                "title": extract.attributes["long_name"],
                "units": extract.attributes["units"],
                "by": ["scenario"] * extract.named + list(extract.values[0].dims),
            }
            return Response(heading | {"results": records_of(extract)})

    @extend_schema(
        responses=FILE,
        parameters=[
            NAME,
            BY,
            WHERE,
            SCENARIO,
            OpenApiParameter("as", enum=["csv", "xlsx", "netcdf", "geojson"]),
        ],
    )
    @action(detail=True, content_negotiation_class=AnyAccept)
    def export(self, request: Request, pk: str) -> HttpResponse:
        """The same table as a file. GeoJSON needs `cell` in `by`."""
        from simengine.comparison.export import FORMATS

        format = self._format(list(FORMATS), "csv")
        with self._cases(request.query_params.getlist("scenario")) as cases:
            content = file_of(self._extract(cases), format)
        return self._table_file(content, request.query_params["name"], format)

    @extend_schema(
        responses=OpenApiTypes.OBJECT,
        parameters=[
            OpenApiParameter("name", required=True, many=True, description="Tables of the same units."),
            OpenApiParameter("x", enum=["year", "time", "month", "class", "age", "length"]),
            OpenApiParameter("split", description="The dimension that gives each line."),
            OpenApiParameter("largest", int, description="Lines before the rest become one. Default: 7."),
            WHERE,
            SCENARIO,
        ],
    )
    @action(detail=True)
    def series(self, request: Request, pk: str) -> Response:
        """Lines to plot, with bands and the times at which measures acted. Weights are in tonnes."""
        from simengine.comparison import series

        asked = request.query_params
        view = series.View(
            list(dict.fromkeys(asked.getlist("name"))),
            asked.get("x", "year"),
            asked.get("split", ""),
            self._where(),
            self._integer("largest", series.LARGEST, least=1),
        )
        with self._cases(asked.getlist("scenario")) as cases:
            plot = series.plot(cases, view)
        parts = {name: list(map(vars, getattr(plot, name))) for name in ("lines", "marks", "references")}
        return Response(vars(plot) | parts)

    @extend_schema(responses=OpenApiTypes.OBJECT, parameters=[*MAP, OpenApiParameter("year", int)])
    @action(detail=True)
    def map(self, request: Request, pk: str) -> Response:
        """One year of a table by cell, with the zones that are closed. Weights are in tonnes."""
        from simengine.comparison import maps

        with self._map_cases() as cases:
            view = self._map_view(cases)
            return Response(maps.frames(view, self._integer("year", view.years, least=1)))

    @extend_schema(responses=OpenApiTypes.OBJECT, parameters=MAP)
    @action(detail=True, url_path="map-scale")
    def map_scale(self, request: Request, pk: str) -> Response:
        """The range of a map's values over all years."""
        from simengine.comparison import maps

        with self._map_cases() as cases:
            return Response(maps.scale(self._map_view(cases)))

    @extend_schema(responses=OpenApiTypes.OBJECT, parameters=[SCENARIO])
    @action(detail=True)
    def quotas(self, request: Request, pk: str) -> Response:
        """For each scenario with a TAC: each year's quota and uptake in tonnes, and the choke stocks."""
        from simengine.comparison.quotas import quota_use, with_quotas

        with self._cases(request.query_params.getlist("scenario")) as cases:
            return Response({"results": [asdict(quota_use(case)) for case in with_quotas(cases)]})

    @extend_schema(responses=OpenApiTypes.OBJECT, parameters=[SCENARIO])
    @action(detail=True)
    def exhibits(self, request: Request, pk: str) -> Response:
        """The model's own key figures and charts, and the list of its films."""
        from simengine.comparison import shows

        with self._cases(request.query_params.getlist("scenario")) as cases:
            return Response(shows.exhibits(cases))

    @extend_schema(
        responses=OpenApiTypes.OBJECT,
        parameters=[OpenApiParameter("film", int), OpenApiParameter("frame", int), SHOWN],
    )
    @action(detail=True)
    def film(self, request: Request, pk: str) -> Response:
        """One frame of a film. Both count from 0."""
        from simengine.comparison import shows

        with self._cases(request.query_params.getlist("scenario")) as cases:
            return Response(shows.film_frame(cases[0], self._integer("film", 0), self._integer("frame", 0)))

    @extend_schema(responses={(200, "text/html"): str})
    @action(detail=True, content_negotiation_class=AnyAccept)
    def report(self, request: Request, pk: str) -> HttpResponse:
        """One self-contained HTML file, with the assumptions and the provenance."""
        from fisheryapp.runs.report import report

        with self._cases() as cases:
            return self.download(report(self.get_object(), cases), "report.html", "text/html; charset=utf-8")

    def download(self, content: bytes | str, name: str, media_type: str) -> HttpResponse:
        disposition = content_disposition_header(True, f"{self.kind}-{int(self.kwargs['pk'])}-{name}")
        return HttpResponse(content, media_type, headers={"Content-Disposition": disposition})

    def _table_file(self, content: bytes, name: str, format: str) -> HttpResponse:
        from simengine.comparison.export import FORMATS

        suffix, media_type = FORMATS[format]
        return self.download(content, name + suffix, media_type)

    def _cases(self, names: Sequence[str] = ()) -> "AbstractContextManager[list[RunCase]]":
        """Those named, or all. An empty name stands for the baseline."""
        from fisheryapp.runs.cases import opened

        runs = dict(self.named_runs(self.get_object()))
        chosen = dict.fromkeys(name or next(iter(runs)) for name in names) or runs
        for name in chosen:
            if name not in runs:
                raise InputError(f"There is no finished scenario '{name}' here.{did_you_mean(name, runs)}")
        return opened((name, runs[name]) for name in chosen)

    def _extract(self, cases: "Sequence[RunCase]") -> "Extract":
        from simengine.comparison.export import Extract

        asked, named = self.request.query_params, self.kind != "run"
        by = [each.strip() for each in ",".join(asked.getlist("by")).split(",") if each.strip()]
        by = [each for each in by if not (named and each == "scenario")]
        return Extract.of(cases, asked.get("name", ""), by, self._where(), named)

    def _map_cases(self) -> "AbstractContextManager[list[RunCase]]":
        asked = self.request.query_params
        return self._cases([asked.get("scenario", ""), *filter(None, [asked.get("against")])])

    def _map_view(self, cases: "Sequence[RunCase]") -> "MapView":
        from simengine.comparison.maps import MapView

        asked = self.request.query_params
        against = cases[-1] if asked.get("against") else None
        return MapView(cases[0], asked.get("name", ""), asked.get("per", "year"), self._where(), against)

    def _where(self) -> dict[str, list[str]]:
        where = defaultdict(list)
        for condition in self.request.query_params.getlist("where"):
            dimension, _, label = condition.partition(":")
            where[dimension].append(label)
        return dict(where)

    def _integer(self, name: str, default: int, least: int = 0) -> int:
        try:
            return serializers.IntegerField(min_value=least).run_validation(
                self.request.query_params.get(name, default)
            )
        except serializers.ValidationError as error:
            raise serializers.ValidationError({name: error.detail}) from None

    def _format(self, offered: Sequence[str], default: str) -> str:
        format = self.request.query_params.get("as", default).lower()
        if format not in offered:
            raise InputError(f"There is no format '{format}'. There are: {', '.join(filter(None, offered))}.")
        return format
