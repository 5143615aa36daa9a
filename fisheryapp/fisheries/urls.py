from django.urls import path

from fisheryapp.fisheries import checking, display_names, history_views, sharing, status_quo_views, views

app_name = "fisheries"
urlpatterns = [
    path("", views.fishery_list, name="list"),
    path("fisheries/<int:pk>/", views.overview, name="overview"),
    path("fisheries/<int:pk>/zones.json", views.zones, name="zones"),
    path("fisheries/<int:pk>/map.svg", views.small_map, name="thumbnail"),
    path("fisheries/<int:pk>/names/", display_names.page, name="names"),
    path("fisheries/<int:pk>/document.json", views.download, name="download"),
    path("fisheries/<int:pk>/copy/", views.copy, name="copy"),
    path("fisheries/<int:pk>/delete/", views.delete, name="delete"),
    path("fisheries/<int:pk>/status-quo/", status_quo_views.page, name="status-quo"),
    path("fisheries/<int:pk>/forcing.csv", status_quo_views.download, name="forcing-download"),
    path("fisheries/<int:pk>/check/", checking.check, name="check"),
    path("fisheries/<int:pk>/sharing/", sharing.sharing, name="sharing"),
    path("fisheries/<int:pk>/history/", history_views.revisions, name="history"),
    path("fisheries/<int:pk>/history/<int:version>/", history_views.revision, name="revision"),
    path(
        "fisheries/<int:pk>/history/<int:version>/document.json",
        history_views.download,
        name="revision-download",
    ),
    path("fisheries/<int:pk>/history/<int:version>/restore/", history_views.restore, name="restore"),
]
