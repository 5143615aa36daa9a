"""Jobs in the admin: to look at and cancel, never to edit."""

from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils import timezone

from fisheryapp.accounts.users import user_of
from fisheryapp.jobs.models import ACTIVE, Status


class JobAdmin(admin.ModelAdmin):
    """For a model whose queryset has `visible_to` and `controlled_by`."""

    list_display = ["id", "__str__", "owner", "status", "progress", "created"]
    list_filter = ["status", "failure"]
    list_select_related = ["owner"]
    actions = ["cancel"]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Any]:
        return self.model.objects.visible_to(user_of(request))

    def has_module_permission(self, request: HttpRequest) -> bool:
        return request.user.is_staff

    def has_view_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return True

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return obj is None or self.model.objects.controlled_by(user_of(request)).filter(pk=obj.pk).exists()

    @admin.action(description="Cancel the selected jobs")
    def cancel(self, request: HttpRequest, queryset: Any) -> None:
        active = queryset.controlled_by(user_of(request)).filter(status__in=ACTIVE)
        count = active.update(status=Status.CANCELLED, finished=timezone.now())
        self.message_user(request, f"{count} cancelled.")
