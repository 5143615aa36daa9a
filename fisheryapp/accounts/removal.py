"""Removing a user, without losing what others share."""

import logging
from typing import Any

from django.apps import apps
from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import PROTECT, OuterRef, Q, Subquery

from fisheryapp.fisheries.models import Fishery, Role
from simengine.errors import InputError

logger = logging.getLogger(__name__)


def successors(user: User) -> dict[Fishery, User | None]:
    """Each of the user's fisheries, with the longest-standing of its other owners, if it has one."""
    found = {}
    for fishery in user.fisheries.defer("settings"):
        owners = fishery.memberships.filter(role=Role.OWNER, user__is_active=True).exclude(user=user)
        found[fishery] = first.user if (first := owners.first()) else None
    return found


@transaction.atomic
def remove_user(user: User, heir: User) -> dict[Fishery, User]:
    """Deletes the account. Gives each of its fisheries with its new owner: another owner, or `heir`."""
    # The same lock as queueing takes, so that no job of theirs arrives meanwhile.
    list(User.objects.select_for_update().filter(Q(pk=user.pk) | Q(is_superuser=True)).order_by("pk"))
    if heir == user or not heir.is_active:
        raise InputError("The work must pass to another user, whose account is active.")
    others = User.objects.filter(is_superuser=True, is_active=True).exclude(pk=user.pk)
    if user.is_superuser and not others.exists():
        raise InputError(f"{user.username} is the last administrator. Make another first.")
    for model in _kinds_of_work():
        if hasattr(model, "fishery"):
            # Nobody else saw these, and all would if they passed to the example's owner.
            on_examples = Q(fishery__example__isnull=False, fishery__memberships__isnull=True)
            private = model._base_manager.filter(on_examples | Q(fishery__isnull=True), owner=user)
            private.exclude(fishery__owner=user).delete()
    passed = {fishery: successor or heir for fishery, successor in successors(user).items()}
    for fishery, owner in passed.items():
        Fishery.objects.filter(pk=fishery.pk).update(owner=owner)
        fishery.memberships.filter(user=owner).delete()
    for model in _kinds_of_work():
        _pass_on(model, user, heir)
    logger.info("%r is removed, and %d fisheries have new owners", user.username, len(passed))
    user.delete()
    return passed


def _kinds_of_work() -> list[Any]:
    """Runs, comparisons and the like: all that has an owner and must not go with them."""
    return [
        model
        for model in apps.get_models()
        for field in model._meta.fields
        if model is not Fishery
        and field.name == "owner"
        and getattr(field.remote_field, "on_delete", None) is PROTECT
    ]


def _pass_on(model: Any, user: User, heir: User) -> None:
    changes: dict[str, Any] = {"owner": heir}
    if hasattr(model, "fishery"):
        changes["owner"] = Subquery(Fishery.objects.filter(pk=OuterRef("fishery")).order_by().values("owner"))
    if hasattr(model, "idempotency_key"):
        changes["idempotency_key"] = ""  # the new owner may have used the same
    model._base_manager.filter(owner=user).update(**changes)
