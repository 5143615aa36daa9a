from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest

from fisheryapp.accounts.users import user_of
from fisheryapp.fisheries import editing
from fisheryapp.fisheries.admin.base import EditingAdmin, EditingForm
from fisheryapp.fisheries.models import Fishery, Membership
from fisheryapp.fisheries.rows import collections_of


class FisheryForm(EditingForm):
    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.stored_settings = self.instance.settings

    def store(self) -> Fishery:
        settings = self.cleaned_data["settings"]
        if not isinstance(settings, dict):
            raise forms.ValidationError({"settings": "This should be a JSON object."})
        changes = dict.fromkeys(self.stored_settings) | settings
        changes |= {"name": self.cleaned_data["name"], "description": self.text("description")}
        for collection in collections_of(self.instance.model):
            if changes.pop(collection, None):
                raise forms.ValidationError({"settings": f"The {collection} have pages of their own."})
        fishery = Fishery.objects.get(pk=self.instance.pk)
        editing.save_settings(fishery, changes, self.user, self.cleaned_data["seen_version"])
        if "owner" in self.changed_data:
            Fishery.objects.filter(pk=fishery.pk).update(owner=self.cleaned_data["owner"])
        return fishery


class MembershipInline(admin.TabularInline):
    model = Membership
    extra = 1

    def has_view_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return obj is not None and obj.is_owned_by(user_of(request))

    has_add_permission = has_change_permission = has_delete_permission = has_view_permission


class FisheryAdmin(EditingAdmin):
    form = FisheryForm
    inlines = [MembershipInline]
    list_display = ["name", "model", "owner", "version", "modified"]
    list_select_related = ["owner"]
    search_fields = ["name"]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Fishery]:
        return Fishery.objects.visible_to(user_of(request))

    def get_fields(self, request: HttpRequest, obj: Any = None) -> Any:
        fields = ["name", "description", "owner", "settings"]
        return [*fields, "seen_version"] if self.has_change_permission(request, obj) else fields

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> list[str]:
        return [] if self.has_delete_permission(request, obj) else ["owner"]

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False  # a fishery starts as an upload or a copy

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return obj is None or obj.is_editable_by(user_of(request))

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return obj is None or obj.is_owned_by(user_of(request))

    def get_deleted_objects(self, objs: Any, request: HttpRequest) -> Any:
        return [f"{fishery}, with its entities, history and runs" for fishery in objs], {}, set(), []
