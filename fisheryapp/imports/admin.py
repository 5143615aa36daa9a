from django.contrib import admin

from fisheryapp.imports.models import Import
from fisheryapp.jobs.admin import JobAdmin


@admin.register(Import)
class ImportAdmin(JobAdmin):
    exclude = ["upload", "forcing"]
