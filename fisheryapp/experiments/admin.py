from contextlib import suppress
from typing import Any

from django.contrib import admin
from django.http import HttpRequest

from fisheryapp.accounts.users import user_of
from fisheryapp.errors import Conflict
from fisheryapp.experiments.models import Experiment
from fisheryapp.jobs.admin import JobAdmin


@admin.register(Experiment)
class ExperimentAdmin(JobAdmin):
    list_display = [*JobAdmin.list_display, "fishery", "runs_done", "runs_failed"]
    list_filter = [*JobAdmin.list_filter, "kind"]
    list_select_related = ["owner", "fishery"]
    exclude = ["tables", "summary", "heartbeat", "attempts"]
    actions = ["cancel", "resume"]

    @admin.action(description="Resume the selected experiments")
    def resume(self, request: HttpRequest, queryset: Any) -> None:
        count = 0
        for experiment in queryset.controlled_by(user_of(request)):
            with suppress(Conflict):
                experiment.resume()
                count += 1
        self.message_user(request, f"{count} resumed.")
