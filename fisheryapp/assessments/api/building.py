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
from fisheryapp.assessments.api.base import validated
from fisheryapp.assessments.building import Order, described, store
from fisheryapp.assessments.landings import UploadedTables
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
        help_text="The run's year 1. By default the landings' last, or else ten years before the end.",
    )
    name = serializers.CharField(required=False, max_length=200, help_text="The fishery's name.")
    recruitment = serializers.ChoiceField(
        RECRUITMENT_RULES, required=False, help_text="By default it goes by what each stock's files hold."
    )
    landings = serializers.FileField(required=False, help_text="A table of landings by place.")
    effort = serializers.FileField(required=False, help_text="A table of effort, to go with the landings.")
    choices = serializers.JSONField(
        binary=True,
        default=dict,
        help_text="JSON: how to read those tables, as a check's `tables` gives them.",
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

    def validate_choices(self, given: Any) -> Any:
        if not isinstance(given, dict):
            raise serializers.ValidationError("Give a JSON object.")
        return given

    def validate_names(self, given: Any) -> Any:
        return _object_of(given, str, "a name")


def _object_of(given: Any, kind: type, what: str) -> Any:
    if not isinstance(given, dict) or not all(isinstance(each, kind) for each in given.values()):
        raise serializers.ValidationError(f"Give a JSON object that has {what} under each stock's NAME.")
    return given


class CheckQuerySerializer(StrictSerializer):
    trial = serializers.BooleanField(
        default=True, help_text="If false, landings are not fitted, so there are no notes and no report."
    )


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
    tables = serializers.DictField(allow_null=True, help_text="What the landings and the effort hold.")
    report = serializers.DictField(allow_null=True, help_text="What a build from landings would leave out.")
    ready = serializers.BooleanField(help_text="Whether nothing was found that would stop a build.")


class BuiltSerializer(serializers.Serializer):
    fishery = FisherySerializer()
    notes = serializers.ListField(child=serializers.CharField(), help_text="What was assumed.")
    report = serializers.DictField(allow_null=True, help_text="What a build from landings left out.")


def _order(request: Request) -> Order:
    keys = [name.removeprefix(STOCK) for name in request.FILES if name.startswith(STOCK)]
    if not 1 <= len(keys) <= MAX_STOCKS:
        raise InputError(
            f"Send from 1 to {MAX_STOCKS} stocks, each one's files in a field such as stock.COD."
        )
    body: Any = request.data
    options = body.keys() - {STOCK + key for key in keys} - {"csrfmiddlewaretoken"}
    given = validated(AssessmentFilesSerializer, {key: body[key] for key in options if body[key]})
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
    return Order(
        stocks, given.get("year"), given.get("name"), given.get("recruitment"), _tables(request, given)
    )


def _tables(request: Request, given: dict[str, Any]) -> UploadedTables | None:
    if twice := next((key for key in ("landings", "effort") if len(request.FILES.getlist(key)) > 1), None):
        raise InputError(Problem(f"/{twice}", "Send one file. Join the tables first."))
    landings, effort = (each and (each.name, each.read()) for each in map(given.get, ("landings", "effort")))
    if not landings and (effort or given["choices"]):
        raise InputError("A table of effort, and choices, need a table of landings.")
    return UploadedTables(landings, effort, given["choices"]) if landings else None


class CheckView(APIView):
    parser_classes = [MultiPartParser]

    @extend_schema(
        request=AssessmentFilesSerializer,
        responses=AssessmentCheckSerializer,
        parameters=[CheckQuerySerializer],
    )
    def post(self, request: Request) -> Response:
        """Say what each file was taken for and in which units, and what is amiss. Nothing is stored."""
        trial = validated(CheckQuerySerializer, request.query_params.dict())["trial"]
        return Response(_order(request).checked(trial))


class BuildView(APIView):
    parser_classes = [MultiPartParser]

    @extend_schema(request=AssessmentFilesSerializer, responses={201: BuiltSerializer})
    def post(self, request: Request) -> Response:
        """Make a fishery of your own from stock assessments."""
        built = _order(request).built()
        fishery = store(built, user_of(request))
        return Response(BuiltSerializer({"fishery": fishery} | described(built)).data, status=201)
