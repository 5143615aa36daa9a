"""What to tell the second of two people who saved the same thing."""

from typing import Any

from django.contrib.humanize.templatetags.humanize import naturaltime
from django.db.models import Q

from fisheryapp.editor import drafts
from fisheryapp.editor.subjects import Subject, data_in
from fisheryapp.fisheries.rows import Data
from simengine.difference import differences

CHANGES_SHOWN = 30


def conflict(now: Subject, mine: Data, name: str | None, version: int) -> dict[str, Any]:
    """`name` and `version` are those at which the author opened the form; `now` is what is stored."""
    revisions = now.fishery.revisions.select_related("author")
    opened = revisions.filter(version=version).first()
    base = (opened and data_in(opened.document(), now.collection, name)) or {}
    about = f"'{name}'" if now.collection else "the settings"
    since = revisions.filter(Q(version=now.version) | Q(summary__contains=about), version__gt=version)
    both, clashes = drafts.merged(base, mine, now.data)
    return {
        "who": [
            f"{each.author or 'A former user'}, {naturaltime(each.created)}: {each.summary}"
            for each in since[:CHANGES_SHOWN]
        ],
        "theirs": _changes(base, now.data),
        "mine": _changes(base, drafts.as_before(mine, base)),
        "clashes": clashes[:CHANGES_SHOWN],
        "both": both,
        "name": now.name,
        "version": now.fishery.version,
    }


def _changes(before: Data, after: Data) -> list[str]:
    texts = [each.text for each in differences(before, after)]
    more = [f"and {len(texts) - CHANGES_SHOWN:,} more"] if len(texts) > CHANGES_SHOWN else []
    return texts[:CHANGES_SHOWN] + more
