from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils.text import capfirst

from fisheryapp.accounts.users import user_of
from fisheryapp.fisheries import editing
from fisheryapp.fisheries.admin.base import EditingAdmin, EditingForm
from fisheryapp.fisheries.models import EntityRow, Fishery, Measure
from simengine.mixed.spec import MEASURE_KINDS
from simengine.schema import hints

INTRODUCTION = 'An empty field takes its default. Lists and tables are JSON, as in {"north": [1000, 500]}.'


def _own_fields(kind: str) -> str:
    return ", ".join(name for name in MEASURE_KINDS[kind].model_fields if name not in Measure.columns())


class EntityForm(EditingForm):
    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        row = self.instance
        self.stored_name = row.name if row.pk else None
        if "kind" in self.fields:
            self.fields["kind"] = forms.ChoiceField(choices=[(kind, kind) for kind in MEASURE_KINDS])
            kinds = "<br>".join(f"{kind}: {_own_fields(kind)}" for kind in MEASURE_KINDS)
            self.fields["details"].help_text = f"The fields of this kind, as a JSON object.<br>{kinds}"
        editable = Fishery.objects.editable_by(self.user)
        for name, field in self.fields.items():
            if name in row.columns():
                self._describe(name, field)
            if not isinstance(field, forms.ModelChoiceField) or field.queryset is None:
                continue
            if name == "fishery":
                field.queryset = editable
            elif row.pk:
                field.queryset = field.queryset.filter(fishery=row.fishery_id)
            else:
                field.queryset = field.queryset.filter(fishery__in=editable).select_related("fishery")
                field.label_from_instance = lambda obj: f"{obj.fishery}: {obj}"  # type: ignore[method-assign]

    def _describe(self, name: str, field: forms.Field) -> None:
        info, hint = self.instance.spec.model_fields[name], hints(self.instance.spec, name)
        field.label = (info.title or capfirst(name.replace("_", " "))) + (
            f" ({hint.unit})" if hint.unit else ""
        )
        field.help_text = info.description
        if hint.formula and isinstance(field, forms.JSONField):
            field.help_text += " A formula goes in double quotes."
        if info.default and not info.is_required():
            field.help_text += f" Default: {info.default}."

    def place(self) -> tuple[str, ...]:
        return self.instance.collection, self.cleaned_data["name"]

    def store(self) -> EntityRow:
        fishery = self.cleaned_data.get("fishery") or self.instance.fishery
        details = self.cleaned_data.get("details", self.instance.details) or {}
        if not isinstance(details, dict):
            raise forms.ValidationError({"details": "This should be a JSON object."})
        data = dict(details)
        for name, column in self.instance.columns().items():
            value = (
                self.cleaned_data[name] if isinstance(self.fields[name], forms.JSONField) else self.text(name)
            )
            if column.is_relation and value is not None:
                if value.fishery_id != fishery.pk:
                    raise forms.ValidationError({name: "This belongs to another fishery."})
                value = value.name
            data[name] = value
        if self.stored_name is None:
            data = editing.as_new(self.instance.collection, data)
        version = self.cleaned_data["seen_version"]
        return editing.save_entity(
            fishery, self.instance.collection, data, self.user, self.stored_name, version
        )

    def _get_validation_exclusions(self) -> set[str]:
        return {field.name for field in self.instance._meta.fields}  # the document has validated them


class FisheryFilter(admin.RelatedOnlyFieldListFilter):
    def has_output(self) -> bool:
        return True  # with only one choice, Django would drop the filter and show another fishery's rows


class EntityAdmin(EditingAdmin):
    form = EntityForm
    list_display = ["name", "fishery"]
    list_filter = [("fishery", FisheryFilter)]
    list_select_related = ["fishery"]
    search_fields = ["name"]
    show_full_result_count = False

    def get_queryset(self, request: HttpRequest) -> QuerySet[Any]:
        return super().get_queryset(request).filter(fishery__in=Fishery.objects.visible_to(user_of(request)))

    def get_fieldsets(self, request: HttpRequest, obj: Any = None) -> Any:
        columns = self.model.columns()
        advanced = [name for name in columns if hints(self.model.spec, name).advanced]
        usual = ["fishery", *(name for name in columns if name not in advanced)]
        if self.model is Measure:
            usual.insert(usual.index("kind") + 1, "details")
        if obj is None or self.has_change_permission(request, obj):
            usual.append("seen_version")
        folded = [("Advanced", {"fields": advanced, "classes": ["collapse"]})] if advanced else []
        return [(None, {"fields": usual, "description": INTRODUCTION}), *folded]

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> list[str]:
        return ["fishery"] if obj else []

    def has_add_permission(self, request: HttpRequest) -> bool:
        return True  # the form offers only fisheries that the user can edit

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return obj is None or obj.fishery.is_editable_by(user_of(request))

    has_delete_permission = has_change_permission

    def get_deleted_objects(self, objs: Any, request: HttpRequest) -> Any:
        used_by = [path for row in objs for path in editing.dependents(row.fishery, row.collection, row.name)]
        return [str(row) for row in objs], {}, set(), used_by

    def delete_model(self, request: HttpRequest, obj: EntityRow) -> None:
        editing.delete_entity(obj.fishery, obj.collection, obj.name, user_of(request))
