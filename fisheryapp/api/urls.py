from django.urls import include, path, re_path
from drf_spectacular.views import SpectacularAPIView, SpectacularSwaggerSplitView
from rest_framework.routers import DefaultRouter

from fisheryapp.api.errors import no_such_route
from fisheryapp.api.openapi import KeptSchema
from fisheryapp.compare.api import ComparisonViewSet
from fisheryapp.experiments.api import ExperimentViewSet
from fisheryapp.fisheries.api.entities import viewset_for
from fisheryapp.fisheries.api.fisheries import FisheryViewSet
from fisheryapp.fisheries.api.memberships import MembershipViewSet
from fisheryapp.fisheries.api.revisions import RevisionViewSet
from fisheryapp.fisheries.models import ROWS
from fisheryapp.imports.api import ImportViewSet
from fisheryapp.preview.api import PreviewView
from fisheryapp.runs.api import RunViewSet
from fisheryapp.zones.api import ZoneFileView

router = DefaultRouter()
router.include_format_suffixes = False
router.register("fisheries", FisheryViewSet, "fishery")
router.register("memberships", MembershipViewSet, "membership")
router.register("revisions", RevisionViewSet, "revision")
router.register("imports", ImportViewSet, "import")
router.register("runs", RunViewSet, "run")
router.register("comparisons", ComparisonViewSet, "comparison")
router.register("experiments", ExperimentViewSet, "experiment")
for collection, row_type in ROWS.items():
    router.register(collection, viewset_for(row_type), row_type._meta.model_name)

app_name = "api"
urlpatterns = [
    *router.urls,
    path("", include("fisheryapp.assessments.api.urls")),
    path("fisheries/<int:pk>/gis/", ZoneFileView.as_view(), name="fishery-gis"),
    path("fisheries/<int:pk>/preview/", PreviewView.as_view(), name="fishery-preview"),
    path("schema/", SpectacularAPIView.as_view(generator_class=KeptSchema), name="schema"),
    path("docs/", SpectacularSwaggerSplitView.as_view(url_name="api:schema"), name="docs"),
    re_path(r"", no_such_route),
]
