from typing import Any

from django.core.management import BaseCommand

from fisheryapp.chores import TIDYING


class Command(BaseCommand):
    help = "Delete unused files, messages, sessions and snapshots. `halieus serve` does this by itself."

    def handle(self, *args: Any, **options: Any) -> None:
        for chore in TIDYING:
            chore()
