from django.urls import include, path

from fisheryapp.preview.views import closure
from fisheryapp.zones import answers, views

app_name = "zones"
_routes = [
    path("closure/", closure, name="closure"),
    path("zones/new/", views.zone, name="new"),
    path("zones/<int:row_id>/", views.zone, name="edit"),
    path("zones/named/", views.named, name="named"),
    path("land/", views.land, name="land"),
    path("upload/", views.upload, name="upload"),
    path("download/", views.download, name="download"),
    path("survey.json", answers.survey, name="survey"),
    path("effort.json", answers.effort, name="effort"),
    path("shape.json", answers.shape, name="shape"),
    path("coast.json", answers.coast, name="coast"),
    path("upload.json", answers.upload, name="read-upload"),
]
urlpatterns = [path("fisheries/<int:pk>/map/", include(_routes))]
