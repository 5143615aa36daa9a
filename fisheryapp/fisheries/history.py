"""What each edit of a fishery changed, and going back."""

from functools import lru_cache
from typing import Any

from django.contrib.auth.models import User

from fisheryapp.fisheries import editing
from fisheryapp.fisheries.models import Fishery, Revision
from fisheryapp.fisheries.models.snapshot import document_of
from simengine.difference import Difference, differences

CACHED_COMPARISONS = 16


@lru_cache(CACHED_COMPARISONS)
def between(before: str, after: str) -> tuple[Difference, ...]:
    """From one snapshot's digest to another's."""
    return tuple(differences(document_of(before).given(), document_of(after).given()))


def changes_in(revision: Revision) -> tuple[Difference, ...]:
    earlier = Revision.objects.filter(fishery=revision.fishery_id, version__lt=revision.version).first()
    return between(earlier.snapshot_id, revision.snapshot_id) if earlier else ()


def changes_since(fishery: Fishery, version: int, path: str) -> dict[str, Any]:
    """The later `revisions`, and their `differences` at or under a path."""
    seen = fishery.revisions.filter(version__lte=version).first()
    found = between(seen.snapshot_id, fishery.snapshot_id) if seen else ()
    return {
        "revisions": fishery.revisions.filter(version__gt=version).select_related("author")[:5],
        "differences": [each for each in found if f"{each.path}/".startswith(f"{path}/")],
    }


def restore(revision: Revision, author: User, version: int | None = None) -> Fishery:
    """Going back is one more edit, so it can be undone in its turn."""
    fishery = revision.fishery
    summary = f"Restored version {revision.version}"
    editing.replace(fishery, revision.document().given(), author, summary, version, was_stored=True)
    return fishery
