"""A stock's catch options, its reference points, and comparisons of harvest rules for it."""

from dataclasses import asdict
from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from fisheryapp.accounts.users import user_of
from fisheryapp.api.serializers import StrictSerializer
from fisheryapp.assessments import advice, harvest_rules
from fisheryapp.assessments.access import mixed_document
from fisheryapp.assessments.api.base import FisheryView, validated
from fisheryapp.compare.api import ComparisonSerializer
from fisheryapp.compare.queueing import MAX_COMPARED
from fisheryapp.fisheries.models import Fishery
from simengine.conditioning.projection import population_named
from simengine.errors import InputError
from simengine.formats.bundle import MAX_REPLICATES
from simengine.schema import MAX_YEARS

AIM = "f=0.3, fsq=1.2 (times status quo F), catch=5000, landings=4000, ssb=9000 or advice"


class OfPopulationSerializer(StrictSerializer):
    population = serializers.CharField(required=False, help_text="Needed if the fishery has several.")


class AdviceQuerySerializer(OfPopulationSerializer):
    interim = serializers.CharField(required=False, help_text=f"For year 1: {AIM}. By default, fsq=1.")
    option = serializers.ListField(
        child=serializers.CharField(),
        required=False,
        help_text="For year 2. By default, those of ICES advice.",
    )


class CatchOptionSerializer(serializers.Serializer):
    option = serializers.CharField()
    f = serializers.FloatField()
    catch = serializers.FloatField(help_text="In tonnes, as are the rest. It includes outside fishing.")
    landings = serializers.FloatField()
    discards = serializers.FloatField()
    ssb = serializers.FloatField()
    ssb_next = serializers.FloatField()


class AdviceSerializer(serializers.Serializer):
    population = serializers.CharField()
    years = serializers.ListField(child=serializers.IntegerField(), help_text="Interim, advised and next.")
    status_quo_f = serializers.FloatField()
    interim = CatchOptionSerializer()
    rows = CatchOptionSerializer(many=True)
    notes = serializers.ListField(child=serializers.CharField())


class StockPointsSerializer(serializers.Serializer):
    population = serializers.CharField()
    held = serializers.DictField(help_text="Each one's `value`, and under `ours` how we found it, or null.")
    suggested = serializers.DictField(help_text="Ours, for those that a harvest rule needs and it lacks.")
    equilibrium = serializers.DictField(allow_null=True, help_text="Ours: F0.1, Fmax, MSY and their curves.")
    notes = serializers.ListField(child=serializers.CharField(), help_text="Why any of ours are missing.")


class HarvestRuleFiguresSerializer(StrictSerializer):
    target_f = serializers.FloatField(min_value=0)
    trigger_tonnes = serializers.FloatField(min_value=0)
    max_change = serializers.FloatField(min_value=0, required=False, allow_null=True, help_text="A share.")
    observation_sd = serializers.FloatField(min_value=0, required=False)


class RulesComparedSerializer(OfPopulationSerializer):
    rules = serializers.ListField(
        child=HarvestRuleFiguresSerializer(), min_length=1, max_length=MAX_COMPARED - 1
    )
    years = serializers.IntegerField(default=harvest_rules.YEARS, min_value=1, max_value=MAX_YEARS)
    replicates = serializers.IntegerField(
        default=harvest_rules.REPLICATES, min_value=1, max_value=MAX_REPLICATES
    )


class AdviceView(FisheryView):
    @extend_schema(parameters=[AdviceQuerySerializer], responses=AdviceSerializer)
    def get(self, request: Request, pk: int) -> Response:
        """The table of catch options."""
        fishery, given = self.visible(pk), validated(AdviceQuerySerializer, request.query_params)
        options = given.get("option", [])
        found = advice.catch_options(
            fishery, given.get("population"), given.get("interim"), options, not options
        )
        return Response(asdict(found))


class ReferencePointsView(FisheryView):
    @extend_schema(parameters=[OfPopulationSerializer], responses=StockPointsSerializer)
    def get(self, request: Request, pk: int) -> Response:
        """A population's reference points, and those that Halieus works out."""
        fishery = self.visible(pk)
        return Response(
            _points(fishery, validated(OfPopulationSerializer, request.query_params).get("population"))
        )

    @extend_schema(request=OfPopulationSerializer, responses=StockPointsSerializer)
    def post(self, request: Request, pk: int) -> Response:
        """Adopt the suggested points. To set others, change the population."""
        fishery = self.editable(pk)
        population = validated(OfPopulationSerializer, request.data).get("population")
        advice.adopt_points(fishery, population, user_of(request))
        return Response(_points(fishery, population))


class HarvestRulesView(FisheryView):
    @extend_schema(request=RulesComparedSerializer, responses={201: ComparisonSerializer})
    def post(self, request: Request, pk: int) -> Response:
        """Add ICES rules as scenarios, and queue their comparison with the fishery under no scenario."""
        fishery, given = self.editable(pk), validated(RulesComparedSerializer, request.data)
        rules = [harvest_rules.Rule(**each) for each in given["rules"]]
        comparison = harvest_rules.compare_rules(
            fishery, user_of(request), given.get("population"), rules, given["years"], given["replicates"]
        )
        return Response(ComparisonSerializer(comparison, context={"request": request}).data, status=201)


def _points(fishery: Fishery, population: str | None) -> dict[str, Any]:
    stock = population_named(mixed_document(fishery.snapshot_id), population)
    found: dict[str, Any] = {"population": stock.name, "suggested": {}, "equilibrium": None, "notes": []}
    found["held"] = {name: asdict(point) for name, point in advice.held_points(stock).items()}
    try:
        found["equilibrium"] = advice.equilibrium(fishery, stock.name)
        found["suggested"] = {
            k: asdict(each) for k, each in advice.suggested_points(fishery, stock.name).items()
        }
    except InputError as error:
        found["notes"] = str(error).splitlines()
    return found
