from django.urls import path

from fisheryapp.imports import views

app_name = "imports"
urlpatterns = [
    path("new/", views.upload, name="new"),
    path("<int:pk>/", views.detail, name="detail"),
    path("<int:pk>/cancel/", views.cancel, name="cancel"),
]
