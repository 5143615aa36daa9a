from django.urls import path

from fisheryapp.experiments import views

app_name = "experiments"
urlpatterns = [
    path("fisheries/<int:pk>/experiments/", views.experiment_list, name="list"),
    path("fisheries/<int:pk>/experiments/new/<slug:kind>/", views.new, name="new"),
    path("fisheries/<int:pk>/experiments/parameters.json", views.parameters, name="parameters"),
    path("experiments/<int:pk>/", views.detail, name="detail"),
    path("experiments/<int:pk>/cancel/", views.cancel, name="cancel"),
    path("experiments/<int:pk>/resume/", views.resume, name="resume"),
    path("experiments/<int:pk>/apply/", views.apply, name="apply"),
    path("experiments/<int:pk>/undo/", views.undo, name="undo"),
]
