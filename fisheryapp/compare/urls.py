from django.urls import path

from fisheryapp.compare import views

app_name = "compare"
urlpatterns = [
    path("fisheries/<int:pk>/compare/", views.new, name="new"),
    path("fisheries/<int:pk>/compare/runs/", views.of_runs, name="of-runs"),
    path("comparisons/<int:pk>/", views.detail, name="detail"),
    path("comparisons/<int:pk>/cancel/", views.cancel, name="cancel"),
]
