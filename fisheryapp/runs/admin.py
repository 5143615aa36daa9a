from django.contrib import admin

from fisheryapp.jobs.admin import JobAdmin
from fisheryapp.runs.models import Run


@admin.register(Run)
class RunAdmin(JobAdmin):
    list_display = [*JobAdmin.list_display, "fishery"]
    list_select_related = ["owner", "fishery"]
    exclude = ["result", "forcing", "design", "start", "start_file", "checkpoint"]
