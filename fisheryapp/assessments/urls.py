from django.urls import path

from fisheryapp.assessments import advice_views, hindcast_views, start_views

urlpatterns = [
    path("fisheries/from-assessment/", start_views.page, name="assessment-start"),
    path("fisheries/<int:pk>/hindcast/", hindcast_views.page, name="hindcast"),
    path("fisheries/<int:pk>/hindcast/calibrate/", hindcast_views.calibrate, name="hindcast-calibrate"),
    path("fisheries/<int:pk>/advice/", advice_views.page, name="advice"),
]
