"""Bringing an installation up to date as it starts."""

import secrets
from collections.abc import Callable

from django.contrib.auth.models import User
from django.core.management import call_command
from django.db import transaction

from fisheryapp.compare.queueing import queue_comparison
from fisheryapp.fisheries.examples import load_examples
from simengine.examples import STARTER

FIRST_ADMINISTRATOR = "admin"


def prepare(announce: Callable[[str], None]) -> None:
    """Migrate and load the examples. The first time, also create an administrator and queue a comparison."""
    call_command("migrate", interactive=False, verbosity=0)
    password = None
    with transaction.atomic():
        if not User.objects.exists():
            password = secrets.token_urlsafe(12)
            User.objects.create_superuser(FIRST_ADMINISTRATOR, password=password)
        administrator = User.objects.filter(is_superuser=True).order_by("pk").first()
        if administrator:
            for fishery in load_examples(administrator):
                if password and fishery.example == STARTER:
                    scenarios = [each.name for each in fishery.document().scenarios]
                    queue_comparison(fishery, administrator, scenarios)
    if password:
        announce(f"Sign in as '{FIRST_ADMINISTRATOR}'. This is shown only once.\nPassword: {password}")
