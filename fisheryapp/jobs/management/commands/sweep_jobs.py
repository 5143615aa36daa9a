from typing import Any

from django.core.management import BaseCommand

from fisheryapp.disk import reserve_room
from fisheryapp.jobs.sweep import patient_sweep


class Command(BaseCommand):
    help = "Queue again the jobs whose worker or message was lost. `halieus serve` does this by itself."

    def handle(self, *args: Any, **options: Any) -> None:
        reserve_room()
        patient_sweep()
