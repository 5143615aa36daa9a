from django.contrib import admin
from django.urls import include, path, re_path

from fisheryapp.accounts.metrics import Metrics
from fisheryapp.health import health
from fisheryapp.help.views import manual
from fisheryapp.maps.views import coastline

urlpatterns = [
    path("", include("fisheryapp.fisheries.urls")),
    path("", include("fisheryapp.editor.urls")),
    path("", include("fisheryapp.guide.urls")),
    path("", include("fisheryapp.assessments.urls")),
    path("", include("fisheryapp.zones.urls")),
    path("", include("fisheryapp.preview.urls")),
    path("", include("fisheryapp.runs.urls")),
    path("", include("fisheryapp.compare.urls")),
    path("", include("fisheryapp.experiments.urls")),
    path("imports/", include("fisheryapp.imports.urls")),
    path("accounts/", include("fisheryapp.accounts.urls")),
    path("metrics/", Metrics.as_view(), name="metrics"),
    path("maps/coastline/", coastline, name="coastline"),
    path("api/v1/", include("fisheryapp.api.urls")),
    path("admin/", admin.site.urls),
    re_path(r"^help/(?P<page>.*)$", manual, name="help"),
    path("health/", health, name="health"),
]
handler400 = "fisheryapp.api.errors.bad_request"
handler500 = "fisheryapp.api.errors.server_error"
