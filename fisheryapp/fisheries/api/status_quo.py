"""A fishery's own forcing, its baseline, and what its import left unsettled."""

from collections.abc import Sequence
from typing import Any

from django.db import transaction
from drf_spectacular.utils import extend_schema
from pydantic import BaseModel
from rest_framework import serializers, viewsets
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from fisheryapp.accounts.users import user_of
from fisheryapp.api.parsers import ObjectParser
from fisheryapp.api.serializers import (
    ForcingRowSerializer,
    ImplausibilitySerializer,
    SpecSerializer,
    StrictSerializer,
)
from fisheryapp.fisheries import status_quo
from fisheryapp.fisheries.api.access import VERSION, require_editor, version_asked
from fisheryapp.fisheries.baseline import baseline_name
from fisheryapp.fisheries.forcing_forms import contents_of, matrix_options
from fisheryapp.fisheries.models import Fishery
from fisheryapp.fisheries.trial import baseline_trial
from simengine.errors import InputError
from simengine.formats.forcing import MATRIX_KINDS, MATRIX_STEPS
from simengine.mixed.spec import MIXINGS, LostScript


class ForcingFilesSerializer(StrictSerializer):
    forcing_file = serializers.ListField(
        child=serializers.FileField(),
        required=False,
        help_text="Tables of year, month, path and value, ISIS-Fish matrices, or zips. It may repeat.",
    )
    matrix_holds = serializers.ChoiceField(
        list(MATRIX_KINDS), required=False, help_text="If names do not say."
    )
    matrix_steps = serializers.ChoiceField(
        list(MATRIX_STEPS), required=False, help_text="What a matrix's axis of plain numbers counts."
    )
    first_year = serializers.IntegerField(
        required=False, help_text="The calendar year that is a run's year 1."
    )


class NewForcingSerializer(ForcingFilesSerializer):
    forcing = ForcingRowSerializer(many=True, required=False, help_text="In place of files.")
    add = serializers.BooleanField(default=False, help_text="Keep the rows that the files do not give anew.")


class ForcingSavedSerializer(serializers.Serializer):
    version = serializers.IntegerField()
    forcing_rows = serializers.IntegerField()
    notes = serializers.ListField(child=serializers.CharField(), help_text="How the files were read.")


class ForcingSerializer(serializers.Serializer):
    results = ForcingRowSerializer(many=True)


class LostScriptSerializer(SpecSerializer):
    def specs(self) -> Sequence[type[BaseModel]]:
        return [LostScript]


class StatusQuoSerializer(serializers.Serializer):
    baseline = serializers.CharField(allow_null=True, help_text="The scenario to compare with; null is none.")
    forcing_rows = serializers.IntegerField()
    mixing_is_assumed = serializers.BooleanField()
    lost_scripts = LostScriptSerializer(many=True)


class StatusQuoChangeSerializer(StrictSerializer):
    mixing = serializers.ChoiceField(list(MIXINGS))
    dismissed = serializers.DictField(child=serializers.BooleanField(), help_text="By a lost script's name.")
    forcing_from = serializers.CharField(
        trim_whitespace=False, help_text="A scenario whose forcing becomes the fishery's own."
    )


class TrialSerializer(serializers.Serializer):
    implausible = ImplausibilitySerializer(allow_null=True)


class StatusQuoActions(viewsets.GenericViewSet):
    def editable(self) -> Fishery:
        fishery: Fishery = self.get_object()
        require_editor(fishery, user_of(self.request))
        return fishery

    @extend_schema(responses=ForcingSerializer)
    @action(detail=True, parser_classes=[ObjectParser, MultiPartParser])
    def forcing(self, request: Request, pk: str) -> Response:
        """All the rows of the fishery's own forcing, which every run inherits."""
        return Response({"results": [row.given() for row in self.get_object().document().forcing]})

    @extend_schema(request=NewForcingSerializer, responses=ForcingSavedSerializer, parameters=[VERSION])
    @forcing.mapping.put
    def replace_forcing(self, request: Request, pk: str) -> Response:
        """Replace it, by rows or by files. Files need a multipart body."""
        fishery, author, version = self.editable(), user_of(request), version_asked(request)
        form = NewForcingSerializer(data=request.data)
        form.is_valid(raise_exception=True)
        given, notes = form.validated_data, []
        if given.get("forcing_file") and not given.get("forcing"):
            files, options = contents_of(given["forcing_file"]), matrix_options(given)
            notes = status_quo.upload_forcing(fishery, files, options, author, given["add"], version)
        elif set(request.data) == {"forcing"} and "forcing" in given:
            rows = [row["content"] for row in given["forcing"]]
            status_quo.replace_forcing(fishery, rows, author, "Replaced the forcing", version)
        else:
            raise InputError("Give 'forcing_file' with its options, or give 'forcing' alone.")
        saved = {"version": fishery.version, "forcing_rows": len(fishery.document().forcing)}
        return Response(saved | {"notes": list(map(str, notes))})

    @extend_schema(responses={204: None}, parameters=[VERSION])
    @forcing.mapping.delete
    def remove_forcing(self, request: Request, pk: str) -> Response:
        """Remove it all."""
        author, version = user_of(request), version_asked(request)
        status_quo.replace_forcing(self.editable(), [], author, "Removed the forcing", version)
        return Response(status=204)

    @extend_schema(responses=StatusQuoSerializer)
    @action(detail=True, url_path="status-quo")
    def status_quo(self, request: Request, pk: str) -> Response:
        """The baseline that the pages offer, and what an import left unsettled."""
        return Response(_described(self.get_object()))

    @extend_schema(request=StatusQuoChangeSerializer, responses=StatusQuoSerializer)
    @status_quo.mapping.patch
    def settle(self, request: Request, pk: str) -> Response:
        """Choose the mixing, dismiss lost scripts, or take a scenario's forcing."""
        fishery, author = self.editable(), user_of(request)
        form = StatusQuoChangeSerializer(data=request.data, partial=True)
        form.is_valid(raise_exception=True)
        given = form.validated_data
        with transaction.atomic():
            if "mixing" in given:
                status_quo.choose_mixing(fishery, given["mixing"], author)
            if given.get("dismissed"):
                status_quo.dismiss_scripts(fishery, given["dismissed"], author)
            if "forcing_from" in given:
                status_quo.adopt_forcing(fishery, given["forcing_from"], author)
        return Response(_described(fishery))

    @extend_schema(responses=TrialSerializer)
    @action(detail=True)
    def plausibility(self, request: Request, pk: str) -> Response:
        """Run the baseline's first three years, and say if they are past belief."""
        return Response(TrialSerializer({"implausible": baseline_trial(self.get_object())}).data)


def _described(fishery: Fishery) -> dict[str, Any]:
    document = fishery.document()
    return {
        "baseline": baseline_name(fishery) or None,
        "forcing_rows": len(document.forcing),
        "mixing_is_assumed": getattr(document, "mixing_is_assumed", False),
        "lost_scripts": [script.model_dump() for script in getattr(document, "lost_scripts", ())],
    }
