from django.urls import path

from fisheryapp.guide import views

app_name = "guide"
urlpatterns = [path("fisheries/new/", views.new, name="new")]
