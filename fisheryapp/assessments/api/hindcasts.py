"""A fishery's observations, its hindcast, and the calibration to it."""

from collections.abc import Sequence
from dataclasses import asdict

from drf_spectacular.utils import extend_schema
from pydantic import BaseModel
from rest_framework import serializers
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from fisheryapp.accounts.users import user_of
from fisheryapp.api.parsers import ObjectParser
from fisheryapp.api.serializers import SpecSerializer, StrictSerializer
from fisheryapp.assessments import hindcasts
from fisheryapp.assessments.access import mixed_document
from fisheryapp.assessments.api.base import FisheryView, validated
from fisheryapp.experiments.queueing import queue_experiment
from fisheryapp.experiments.serializers import ExperimentSerializer
from fisheryapp.fisheries.models import Fishery
from simengine.conditioning.hindcast import OBSERVABLES
from simengine.conditioning.observed_tables import COUNT_UNITS, WEIGHT_UNITS
from simengine.conditioning.tuning import calibration_of
from simengine.mixed.spec.evidence import ObservedSeries
from simengine.years import FIRST_CALENDAR_YEAR, LAST_CALENDAR_YEAR


def _values(help_text: str) -> serializers.ListField:
    return serializers.ListField(child=serializers.FloatField(allow_null=True), help_text=help_text)


class HindcastQuerySerializer(StrictSerializer):
    scenario = serializers.CharField(
        required=False,
        allow_blank=True,
        trim_whitespace=False,
        help_text="By default `hindcast`, or else the baseline. Empty means no scenario.",
    )


class HindcastSeriesSerializer(serializers.Serializer):
    population = serializers.CharField()
    table = serializers.CharField()
    title = serializers.CharField()
    units = serializers.CharField()
    source = serializers.CharField()  # type: ignore[assignment]
    years = serializers.ListField(child=serializers.IntegerField())
    observed = _values("For each year, in the units.")
    simulated = _values("Catches include fishing from outside the model.")
    outside = _values("The part of that which came from outside the model.")
    errors = _values("Simulated over observed, less 1.")  # type: ignore[assignment]
    misfit = serializers.DictField(
        allow_null=True, help_text="typical, bias, largest, largest_year, last, last_year and drift."
    )
    verdict = serializers.CharField()


class HindcastSerializer(serializers.Serializer):
    scenario = serializers.CharField(allow_null=True)
    series = HindcastSeriesSerializer(many=True)
    notes = serializers.ListField(child=serializers.CharField())


class HindcastCalibrationSerializer(HindcastQuerySerializer):
    fit = serializers.ListField(child=serializers.CharField(), help_text="Paths; * stands for any segment.")
    populations = serializers.ListField(
        child=serializers.CharField(), required=False, help_text="Only these."
    )
    tables = serializers.ListField(child=serializers.CharField(), required=False, help_text="Only these.")


class ObservedSeriesSerializer(SpecSerializer):
    def specs(self) -> Sequence[type[BaseModel]]:
        return [ObservedSeries]


class ObservationsSerializer(serializers.Serializer):
    results = ObservedSeriesSerializer(many=True)
    notes = serializers.ListField(child=serializers.CharField(), required=False, help_text="How it was read.")


class WhichObservationsSerializer(StrictSerializer):
    population = serializers.CharField(required=False, trim_whitespace=False)
    table = serializers.CharField(required=False, help_text=f"One of {', '.join(OBSERVABLES)}.")
    source = serializers.CharField(required=False, allow_blank=True, trim_whitespace=False)  # type: ignore[assignment]


class NewObservationsSerializer(StrictSerializer):
    text = serializers.CharField(
        required=False, trim_whitespace=False, help_text="A table, as in a CSV file."
    )
    file = serializers.FileField(required=False, help_text="In place of text.")
    population = serializers.CharField(required=False, help_text="If the table does not say.")
    table = serializers.ChoiceField(list(OBSERVABLES), required=False, help_text="What `value` holds.")
    weight_units = serializers.ChoiceField(WEIGHT_UNITS, required=False, help_text="If headings do not say.")
    count_units = serializers.ChoiceField(COUNT_UNITS, required=False, help_text="If headings do not say.")
    start_year = serializers.IntegerField(
        required=False,
        min_value=FIRST_CALENDAR_YEAR,
        max_value=LAST_CALENDAR_YEAR,
        help_text="The calendar year of year 1, for a fishery that has none.",
    )


class HindcastView(FisheryView):
    @extend_schema(parameters=[HindcastQuerySerializer], responses=HindcastSerializer)
    def get(self, request: Request, pk: int) -> Response:
        """Run the fishery up to its last observation, and give each observed series beside the run."""
        fishery = self.visible(pk)
        asked = validated(HindcastQuerySerializer, request.query_params.dict()).get("scenario")
        return Response(asdict(hindcasts.hindcast_of(fishery, hindcasts.scenario_asked(fishery, asked))))


class CalibrationView(FisheryView):
    @extend_schema(request=HindcastCalibrationSerializer, responses={201: ExperimentSerializer})
    def post(self, request: Request, pk: int) -> Response:
        """Queue a calibration to the fishery's own observations."""
        fishery = self.visible(pk)
        given = validated(HindcastCalibrationSerializer, request.data)
        scenario = hindcasts.scenario_asked(fishery, given.get("scenario"))
        series = hindcasts.chosen(
            hindcasts.hindcast_of(fishery, scenario), given.get("populations"), given.get("tables")
        )
        spec = calibration_of(mixed_document(fishery.snapshot_id), scenario, series, given["fit"])
        experiment = queue_experiment(fishery, user_of(request), spec)
        return Response(ExperimentSerializer(experiment, context={"request": request}).data, status=201)


class ObservationsView(FisheryView):
    parser_classes = [ObjectParser, MultiPartParser]

    @extend_schema(responses=ObservationsSerializer)
    def get(self, request: Request, pk: int) -> Response:
        """The fishery's observed series, in kg and fish."""
        return Response({"results": _held(self.visible(pk))})

    @extend_schema(request=NewObservationsSerializer, responses={201: ObservationsSerializer})
    def post(self, request: Request, pk: int) -> Response:
        """Add those of a table with a column of years. Units are never assumed."""
        fishery = self.editable(pk)
        given = validated(NewObservationsSerializer, request.data)
        notes = hindcasts.add_observations(fishery, given, user_of(request))
        return Response({"results": _held(fishery), "notes": notes}, status=201)

    @extend_schema(parameters=[WhichObservationsSerializer], responses={204: None})
    def delete(self, request: Request, pk: int) -> Response:
        """Remove the series that match, or all."""
        fishery = self.editable(pk)
        which = validated(WhichObservationsSerializer, request.query_params.dict())
        hindcasts.remove_observations(fishery, which, user_of(request))
        return Response(status=204)


def _held(fishery: Fishery) -> list[dict]:
    return [each.model_dump() for each in mixed_document(fishery.snapshot_id).observations]
