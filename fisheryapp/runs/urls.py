from django.urls import path

from fisheryapp.runs import views

app_name = "runs"
urlpatterns = [
    path("fisheries/<int:pk>/runs/", views.run_list, name="list"),
    path("fisheries/<int:pk>/runs/new/", views.new, name="new"),
    path("runs/repeat/", views.repeat, name="repeat"),
    path("runs/<int:pk>/", views.detail, name="detail"),
    path("runs/<int:pk>/cancel/", views.cancel, name="cancel"),
]
