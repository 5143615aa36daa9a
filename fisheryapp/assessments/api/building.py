"""Checking assessments' files, and building a fishery from them."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from fisheryapp.accounts.users import user_of
from fisheryapp.api.serializers import StrictSerializer
from fisheryapp.assessments.building import Order, store
from fisheryapp.assessments.stocks import UploadedStock, by_name
from fisheryapp.fisheries.api.fisheries import FisherySerializer
from simengine.conditioning.populations import RECRUITMENT_RULES
from simengine.errors import InputError, Problem, did_you_mean
from simengine.years import LAST_CALENDAR_YEAR

STOCK = "stock."
MAX_STOCKS = 50


class AssessmentFilesSerializer(StrictSerializer):
    corrections = serializers.JSONField(
        binary=True, default=dict, help_text="JSON: each stock's corrections, by its NAME."
    )
    names = serializers.JSONField(
        binary=True, default=dict, help_text="JSON: a population's name, in place of a NAME."
    )
    year = serializers.IntegerField(
        required=False,
        min_value=1,
        max_value=LAST_CALENDAR_YEAR,
        help_text="The run's year 1. By default it leaves ten years for the hindcast.",
    )
    name = serializers.CharField(required=False, max_length=200, help_text="The fishery's name.")
    recruitment = serializers.ChoiceField(
        RECRUITMENT_RULES, required=False, help_text="By default it goes by what each stock's files hold."
    )

    def get_fields(self) -> dict[str, serializers.Field]:
        files = serializers.ListField(
            child=serializers.FileField(),
            required=False,
            help_text="The files or zips of the stock called NAME. It may repeat.",
        )
        return {f"{STOCK}NAME": files, **super().get_fields()}

    def validate_corrections(self, given: Any) -> Any:
        return _object_of(given, dict, "a stock's corrections")

    def validate_names(self, given: Any) -> Any:
        return _object_of(given, str, "a name")


def _object_of(given: Any, kind: type, what: str) -> Any:
    if not isinstance(given, dict) or not all(isinstance(each, kind) for each in given.values()):
        raise serializers.ValidationError(f"Give a JSON object that has {what} under each stock's NAME.")
    return given


class AssessmentCheckSerializer(serializers.Serializer):
    stocks = serializers.ListField(
        child=serializers.DictField(),
        help_text="For each stock: its findings, choices, errors, warnings and starting_years.",
    )
    years = serializers.ListField(
        child=serializers.IntegerField(), help_text="In which all stocks can start."
    )
    year = serializers.IntegerField(allow_null=True)
    notes = serializers.ListField(child=serializers.CharField(), help_text="What a build would assume.")
    errors = serializers.ListField(child=serializers.CharField(), help_text="Besides each stock's own.")  # type: ignore[assignment]
    ready = serializers.BooleanField(help_text="Whether the same request would build a fishery.")


class BuiltSerializer(serializers.Serializer):
    fishery = FisherySerializer()
    notes = serializers.ListField(child=serializers.CharField(), help_text="What was assumed.")


def _order(request: Request) -> Order:
    keys = [name.removeprefix(STOCK) for name in request.FILES if name.startswith(STOCK)]
    if not 1 <= len(keys) <= MAX_STOCKS:
        raise InputError(
            f"Send from 1 to {MAX_STOCKS} stocks, each one's files in a field such as stock.COD."
        )
    options = request.data.keys() - {STOCK + key for key in keys}
    form = AssessmentFilesSerializer(
        data={name: request.data[name] for name in options if request.data[name]}
    )
    form.is_valid(raise_exception=True)
    given = form.validated_data
    for name in ("corrections", "names"):
        if stray := next((key for key in given[name] if key not in keys), None):
            raise InputError(Problem(f"/{name}", f"There is no stock '{stray}'.{did_you_mean(stray, keys)}"))
    stocks = [
        UploadedStock(
            key,
            given["names"].get(key, key).strip(),
            by_name(request.FILES.getlist(STOCK + key)),
            given["corrections"].get(key, {}),
        )
        for key in keys
    ]
    return Order(stocks, given.get("year"), given.get("name"), given.get("recruitment"))


class CheckView(APIView):
    parser_classes = [MultiPartParser]

    @extend_schema(request=AssessmentFilesSerializer, responses=AssessmentCheckSerializer)
    def post(self, request: Request) -> Response:
        """Say what each file was taken for and in which units, and what is amiss. Nothing is stored."""
        return Response(_order(request).checked())


class BuildView(APIView):
    parser_classes = [MultiPartParser]

    @extend_schema(request=AssessmentFilesSerializer, responses={201: BuiltSerializer})
    def post(self, request: Request) -> Response:
        """Make a fishery of your own from stock assessments."""
        built = _order(request).built()
        fishery = store(built, user_of(request))
        return Response(BuiltSerializer({"fishery": fishery, "notes": built.notes}).data, status=201)
