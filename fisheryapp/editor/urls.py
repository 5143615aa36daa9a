from django.urls import include, path

from fisheryapp.editor import lists, services, views, weights

app_name = "editor"
_routes = [
    path("settings/", views.settings, name="settings"),
    path("at/", lists.at, name="at"),
    path("tables/read/", services.read_table, name="read_table"),
    path("tables/read-forcing/", services.read_forcing, name="read_forcing"),
    path("tables/read-map/", weights.read_map, name="read_map"),
    path("tables/write/", services.write_table, name="write_table"),
    path("curve/", services.curve, name="curve"),
    path("migration/", services.migration, name="migration"),
    path("parameters.json", services.parameters, name="parameters"),
    path("measures/<int:row>/try/", views.try_measure, name="try"),
    path("<slug:collection>/", lists.listing, name="list"),
    path("<slug:collection>/new/", views.new, name="new"),
    path("<slug:collection>/<int:row>/", views.edit, name="edit"),
    path("<slug:collection>/<int:row>/copy/", views.copy, name="copy"),
    path("<slug:collection>/<int:row>/delete/", lists.delete, name="delete"),
    # A tab's route takes only the fishery.
    *(
        path(f"{collection}/", lists.listing, {"collection": collection}, name=collection)
        for collection in ("populations", "metiers", "zones", "measures", "scenarios")
    ),
]
urlpatterns = [path("fisheries/<int:pk>/edit/", include(_routes))]
