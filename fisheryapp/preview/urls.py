from django.urls import include, path

from fisheryapp.preview import views

app_name = "preview"
_routes = [
    *(path(f"{kind}/", views.with_slider, {"kind": kind}, name=kind) for kind in views.SLIDER_PAGES),
    path("present.json", views.present, name="present"),
]
urlpatterns = [path("fisheries/<int:pk>/try/", include(_routes))]
