"""From a proposal to a stored scenario, and its queued comparison."""

from django.contrib.auth.models import User
from django.db import transaction

from fisheryapp.compare.queueing import queue_comparison
from fisheryapp.fisheries import editing
from fisheryapp.fisheries.models import Fishery
from fisheryapp.preview.proposal import Proposal
from fisheryapp.zones.access import mapped_document


def needs_copy(fishery: Fishery, user: User) -> bool:
    """An example is everyone's, so even an administrator keeps proposals in a copy."""
    return bool(fishery.example) or not fishery.is_editable_by(user)


def keep(fishery: Fishery, user: User, proposal: Proposal, years: int | None, compare: bool = True) -> str:
    """Store the proposal, whole or not at all, and give the address to go on to."""
    with transaction.atomic():
        # A fresh object, so that the caller's is still true if this is undone.
        target = Fishery.objects.get(pk=fishery.pk)
        if needs_copy(target, user):
            target = editing.copy(target.document(), user)
        verb = "Drew the closure" if proposal.zones else "Kept the measure"
        with editing.edit(target, user, f"{verb} '{proposal.name}'") as draft:
            for collection, added in proposal.additions(mapped_document(draft.rows.fishery)).items():
                if added:
                    draft.data.setdefault(collection, []).extend(added)
        if not compare:
            return target.get_absolute_url()
        return str(
            queue_comparison(target, user, [proposal.baseline, proposal.name], years).get_absolute_url()
        )
