from django.apps import AppConfig

from simengine.installed import load_plugins


class FisheriesConfig(AppConfig):
    name = "fisheryapp.fisheries"

    def ready(self) -> None:
        load_plugins()  # before forms, filters and the API's schema list the kinds of measure
