"""The admin shows staff what they can see anywhere else, and writes through `editing` like everyone."""

from django.contrib import admin

from fisheryapp.fisheries.admin.entities import EntityAdmin
from fisheryapp.fisheries.admin.fisheries import FisheryAdmin
from fisheryapp.fisheries.models import ROWS, Fishery

admin.site.register(Fishery, FisheryAdmin)
admin.site.register(list(ROWS.values()), EntityAdmin)
