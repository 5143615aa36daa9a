from collections.abc import Sequence
from typing import Any

from pydantic import BaseModel
from rest_framework import serializers

from fisheryapp.api.serializers import (
    ImplausibilitySerializer,
    RankedProblemSerializer,
    SpecSerializer,
    StrictSerializer,
)
from fisheryapp.experiments.models import Experiment
from fisheryapp.fisheries.api.access import VisibleFisheryField
from fisheryapp.jobs.api import JOB_FIELDS, JobSerializer
from simengine.errors import InputError, Problem
from simengine.experiments import spec as specs
from simengine.shapes import as_list


class ExperimentSerializer(JobSerializer):
    fishery_changed = serializers.BooleanField(read_only=True)
    implausible = serializers.BooleanField(
        read_only=True, allow_null=True, help_text="Of its baseline. Null until done, and for those by 0.1.0."
    )

    class Meta:
        model = Experiment
        fields = [
            *JOB_FIELDS,
            *("fishery", "fishery_version", "fishery_changed", "kind", "name", "engine_version"),
            *("runs", "runs_done", "runs_failed", "implausible"),
        ]


class ExperimentSpecSerializer(SpecSerializer):
    def specs(self) -> Sequence[type[BaseModel]]:
        return list(specs.SPECS.values())


class NewExperimentSerializer(StrictSerializer):
    fishery = VisibleFisheryField()
    spec = ExperimentSpecSerializer(help_text="In a multipart body, as JSON text.")
    forcing_file = serializers.FileField(required=False, help_text="A table of year, month, path and value.")
    design_file = serializers.FileField(required=False, help_text="The table of a design of that method.")
    observed_files = serializers.ListField(
        child=serializers.FileField(),
        required=False,
        help_text="A table for each observed series of the spec that has no rows, in order.",
    )

    def to_internal_value(self, data: Any) -> Any:
        if hasattr(data, "getlist"):
            data = data.dict() | {"observed_files": data.getlist("observed_files")}
            if isinstance(data.get("spec"), str):
                data["spec"] = specs.parse(data["spec"])
        return super().to_internal_value(data)

    def whole_spec(self) -> dict[str, Any]:
        """The spec as JSON data, with the files' content in it."""
        from simengine.formats.inputs import read_design, read_forcing

        given = self.validated_data
        data = dict(given["spec"]["content"])
        if file := given.get("forcing_file"):
            rows = [row.given() for row in read_forcing(file.read(), file.name)]
            data["forcing"] = as_list(data.get("forcing", [])) + rows
        if file := given.get("design_file"):
            design = read_design(file.read(), file.name)
            data["table"] = {"paths": list(design.paths), "rows": design.values.tolist()}
        if files := given.get("observed_files"):
            _fill_observed(data.get("observed"), files)
        return data


def _fill_observed(observed: Any, files: list[Any]) -> None:
    from simengine.experiments.observations import observed_rows
    from simengine.formats.inputs import read_observed

    empty = [each for each in as_list(observed) if isinstance(each, dict) and "rows" not in each]
    if len(empty) != len(files):
        message = f"Give a file for each series without rows: there are {len(empty)}, for {len(files)} files."
        raise InputError(Problem("/observed", message))
    for each, file in zip(empty, files, strict=True):
        each["rows"] = observed_rows(read_observed(file.read(), file.name))


class EstimateSerializer(serializers.Serializer):
    runs = serializers.IntegerField()
    at_most = serializers.BooleanField(help_text="It is a search, which may end sooner.")
    outputs = serializers.IntegerField(allow_null=True, help_text="The numbers kept from each run.")
    stored_bytes = serializers.IntegerField(allow_null=True)
    seconds = serializers.FloatField(allow_null=True, help_text="For one worker as quick as this server.")


class SoFarSerializer(serializers.Serializer):
    chart = serializers.DictField(allow_null=True, help_text="As the first chart of the result.")


class OutcomeSerializer(serializers.Serializer):
    implausible = ImplausibilitySerializer(required=False, allow_null=True, help_text="Of the baseline.")
    cautions = RankedProblemSerializer(many=True, required=False)
    key_figures = serializers.ListField(child=serializers.DictField())
    charts = serializers.ListField(child=serializers.DictField())
    notes = serializers.ListField(child=serializers.CharField())
    fit = serializers.DictField(child=serializers.FloatField(), help_text="A calibration's values, by path.")
    tables = serializers.ListField(child=serializers.DictField(), help_text="Names, columns and row counts.")


class RowsAskedSerializer(serializers.Serializer):
    name = serializers.CharField(
        required=False, help_text="One of the result's tables, or `tidy_runs`; by default the first."
    )
    offset = serializers.IntegerField(default=0, min_value=0)
    limit = serializers.IntegerField(default=1000, min_value=1, max_value=10_000)


class OutcomeTableSerializer(serializers.Serializer):
    name = serializers.CharField()
    columns = serializers.ListField(child=serializers.CharField())
    count = serializers.IntegerField()
    results = serializers.ListField(child=serializers.DictField())


class SavedDesignSerializer(StrictSerializer):
    design = serializers.IntegerField(help_text="Its number in the table `front` or `runs`.")
    name = serializers.CharField(max_length=200, help_text="For the new zone, closure and scenario.")


class AdoptedSerializer(serializers.Serializer):
    fishery = serializers.IntegerField(source="pk")
    version = serializers.IntegerField(help_text="The fishery's version after the edit.")
