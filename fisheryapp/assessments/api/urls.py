from django.urls import path

from fisheryapp.assessments.api import advice, building, hindcasts

urlpatterns = [
    path("assessments/check/", building.CheckView.as_view(), name="assessment-check"),
    path("assessments/build/", building.BuildView.as_view(), name="assessment-build"),
    path(
        "fisheries/<int:pk>/observations/", hindcasts.ObservationsView.as_view(), name="fishery-observations"
    ),
    path("fisheries/<int:pk>/hindcast/", hindcasts.HindcastView.as_view(), name="fishery-hindcast"),
    path("fisheries/<int:pk>/calibrate/", hindcasts.CalibrationView.as_view(), name="fishery-calibrate"),
    path("fisheries/<int:pk>/advice/", advice.AdviceView.as_view(), name="fishery-advice"),
    path("fisheries/<int:pk>/reference-points/", advice.ReferencePointsView.as_view(), name="fishery-points"),
    path("fisheries/<int:pk>/harvest-rules/", advice.HarvestRulesView.as_view(), name="fishery-rules"),
]
