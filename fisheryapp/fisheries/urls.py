from django.urls import path

from fisheryapp.fisheries import views

app_name = "fisheries"
urlpatterns = [
    path("", views.fishery_list, name="list"),
    path("fisheries/<int:pk>/", views.overview, name="overview"),
    path("fisheries/<int:pk>/zones.json", views.zones, name="zones"),
    path("fisheries/<int:pk>/document.json", views.download, name="download"),
    path("fisheries/<int:pk>/copy/", views.copy, name="copy"),
]
