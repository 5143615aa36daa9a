"""Every page of a fishery, warm, with the Bay of Biscay against the 20-cell example."""

import logging
import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from time import process_time
from typing import Any

import django

from benchmarks.floor import BISCAY

TARGET = 3
REPEATS = 7


def _routes(patterns: list[Any], prefix: str = "", app: str = "") -> Iterator[tuple[str, str]]:
    for each in patterns:
        pattern = prefix + str(each.pattern)
        if hasattr(each, "url_patterns"):
            yield from _routes(each.url_patterns, pattern, each.app_name or app)
        else:
            yield f"{app}:{each.name}", pattern


def pages_of(fishery: Any) -> dict[str, str]:
    """Addresses by title, found in the routes so that a new page cannot be forgotten."""
    from django.urls import get_resolver

    from fisheryapp.fisheries.models import ROWS

    rows = {name: row._default_manager.filter(fishery=fishery).first() for name, row in ROWS.items()}
    pages = {}
    for name, pattern in _routes(get_resolver().url_patterns):
        if not pattern.startswith("fisheries/<int:pk>/"):
            continue
        address = f"/{pattern}".replace("<int:pk>", str(fishery.pk))
        address = address.replace("<int:version>", str(fishery.version))
        address = address.replace("<int:row_id>", str(rows["zones"].pk))
        if "<slug:collection>" in address:
            for collection, row in rows.items():
                own = address.replace("<slug:collection>", collection)
                pages[f"{name} {collection}"] = own.replace("<int:row>", str(row.pk)) if row else own
        elif "<slug:kind>" in address:
            pages |= {f"{name} {kind}": address.replace("<slug:kind>", kind) for kind in _experiment_kinds()}
        else:
            pages[name] = address
    return {title: address for title, address in pages.items() if "<" not in address}


def _experiment_kinds() -> list[str]:
    from fisheryapp.experiments.models import Experiment

    return [kind for kind, _ in Experiment._meta.get_field("kind").choices or ()]


def _stocked(document: Any, user: Any) -> dict[str, str]:
    """The pages of a fishery that has a port, a closure and its finished comparison."""
    from fisheryapp.fisheries import editing
    from fisheryapp.jobs.attempts import perform
    from fisheryapp.zones.closures import save_closure
    from fisheryapp.zones.sketch import Sketch

    fishery = editing.create(document, user)
    editing.save_entity(fishery, "ports", {"name": "Trial port", "cell": 0}, user)
    choices = {"name": "Trial", "sketch": Sketch.of_zone(document.grid, document.zones[0]), "years": 2}
    choices |= {"first_month": 1, "last_month": 12, "gears": [], "response": "spread", "baseline": ""}
    comparison = save_closure(fishery, user, choices, compare=True)
    fishery.refresh_from_db()
    for run in fishery.runs.all():
        perform(type(run), run.pk)
    return pages_of(fishery) | {"runs:detail": run.get_absolute_url(), "compare:detail": comparison}


def _seconds(client: Any, address: str) -> float:
    started = process_time()
    client.get(address)
    return process_time() - started


def _measure() -> None:
    from django.contrib.auth.models import User
    from django.core.management import call_command
    from django.test import Client

    from simengine.examples import example
    from simengine.formats.isisfish import import_zip

    call_command("migrate", verbosity=0)
    user = User.objects.create_user("benchmark")
    client = Client(headers={"Host": "127.0.0.1", "Accept-Encoding": "gzip"})
    client.force_login(user)
    small = _stocked(example("mixed-2005"), user)
    large = _stocked(import_zip((BISCAY / "whole/simulation.zip").read_bytes()).document, user)

    ratios = {}
    print(f"{'Page':<36}{'Example, ms':>12}{'Biscay, ms':>12}{'Ratio':>7}")
    for title in (title for title in small if title in large):
        pair = small[title], large[title]
        responses = [client.get(address) for address in pair]
        if any(response.status_code != 200 for response in responses):
            continue  # it takes a POST, or leads elsewhere
        is_page = responses[0]["Content-Type"].startswith("text/html")
        timings = [[_seconds(client, address) for address in pair] for _ in range(REPEATS if is_page else 2)]
        example_seconds, biscay_seconds = map(min, zip(*timings, strict=True))
        ratio = biscay_seconds / example_seconds
        if is_page:
            ratios[title] = ratio
        note = "  data, not a page" if not is_page else "  MISSED" if ratio > TARGET else ""
        print(f"{title:<36}{1000 * example_seconds:>12.1f}{1000 * biscay_seconds:>12.1f}{ratio:>7.1f}{note}")
    worst = max(ratios, key=ratios.__getitem__)
    verdict = "met" if ratios[worst] <= TARGET else "MISSED"
    print(f"{len(ratios)} pages; the slowest, {worst}, takes {ratios[worst]:.1f} times as long", end=" ")
    print(f"(target: at most {TARGET}): {verdict}")


@contextmanager
def own_installation() -> Iterator[None]:
    """Django, set up in an installation that is deleted afterwards."""
    with tempfile.TemporaryDirectory() as home:
        for variable in ("DATABASE_URL", "REDIS_URL", *(name for name in os.environ if "HALIEUS_" in name)):
            os.environ.pop(variable, None)
        os.environ |= {"HALIEUS_HOME": home, "DJANGO_SETTINGS_MODULE": "fisheryapp.settings"}
        django.setup()
        logging.disable(logging.WARNING)
        yield


def main() -> None:
    with own_installation():
        _measure()


if __name__ == "__main__":
    main()
