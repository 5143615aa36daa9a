"""Links by which an owner brings a colleague into a fishery, with no administrator and no mail."""

import logging
import secrets
from datetime import timedelta

from django import forms
from django.conf import settings
from django.contrib import auth, messages
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.models import User
from django.db import IntegrityError, transaction
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.cache import never_cache
from knox.crypto import hash_token

from fisheryapp.accounts.forms import SignUpForm
from fisheryapp.accounts.lockout import remember_browser
from fisheryapp.accounts.models import Invitation
from fisheryapp.fisheries.models import Fishery, Role
from fisheryapp.forms import BootstrapForm

DAYS = 7

logger = logging.getLogger(__name__)


class InvitationForm(BootstrapForm, forms.Form):
    prefix = "link"
    invitee = forms.CharField(label="Who it is for", max_length=100, required=False)
    role = forms.ChoiceField(label="Join as", choices=Role.choices)


def invite(fishery: Fishery, inviter: User, role: str, invitee: str = "") -> str:
    """A new link's key, of which only a hash is kept."""
    key, now = secrets.token_urlsafe(24), timezone.now()
    Invitation.objects.filter(expiry__lte=now).delete()
    fishery.invitations.create(
        digest=hash_token(key), role=role, invitee=invitee, inviter=inviter, expiry=now + timedelta(DAYS)
    )
    return key


def link_to(request: HttpRequest, key: str) -> str:
    """The key is in the query, which the log of requests leaves out."""
    return request.build_absolute_uri(reverse("invitation", query={"key": key}))


def still_open(invitations: QuerySet[Invitation]) -> list[Invitation]:
    """A link is worth no more than its maker's present right to share."""
    fresh = invitations.filter(expiry__gt=timezone.now(), inviter__is_active=True)
    return [
        each for each in fresh.select_related("fishery", "inviter") if each.fishery.is_owned_by(each.inviter)
    ]


@never_cache
@login_not_required
def invitation_page(request: HttpRequest) -> HttpResponse:
    found = still_open(Invitation.objects.filter(digest=hash_token(request.GET.get("key", ""))))
    if not found:
        return _gone(request)
    invitation, is_post = found[0], request.method == "POST"
    user = request.user if isinstance(request.user, User) else None
    # An owner who tries their own link must not use it up.
    has_role = user is not None and _has_role(user, invitation)
    form = None if user or settings.CLOSED_SIGN_UP else SignUpForm(request.POST if is_post else None)
    if is_post and not has_role and (user or (form and form.is_valid())):
        try:
            return _accept(request, invitation, user or form.save(commit=False))  # type: ignore[union-attr]
        except IntegrityError:
            messages.error(request, "Somebody took that user name just now. Choose another.")
    context = {"invitation": invitation, "form": form, "has_role": has_role}
    return render(request, "accounts/invitation.html", context)


def _has_role(user: User, invitation: Invitation) -> bool:
    """The invitation's role or a higher one."""
    fisheries = Fishery.objects
    having = {
        Role.VIEWER: fisheries.shared_with,
        Role.EDITOR: fisheries.editable_by,
        Role.OWNER: fisheries.owned_by,
    }
    return having[Role(invitation.role)](user).filter(pk=invitation.fishery_id).exists()


def _accept(request: HttpRequest, invitation: Invitation, user: User) -> HttpResponse:
    fishery, is_new = invitation.fishery, user.pk is None
    with transaction.atomic():
        # Of two who come at once, only one deletes it.
        if not Invitation.objects.filter(pk=invitation.pk).delete()[0]:
            return _gone(request)
        if is_new:
            user.save()
        fishery.memberships.update_or_create(user=user, defaults={"role": invitation.role})
    logger.info("%r joins fishery %d, invited by %r", user.username, fishery.pk, invitation.inviter.username)
    messages.success(request, f"You have joined '{fishery.name}' as {invitation.role}.")
    if not is_new:
        return redirect(fishery)
    auth.login(request, user)
    return remember_browser(redirect(fishery), user.username)


def _gone(request: HttpRequest) -> HttpResponse:
    detail = "It has been used or withdrawn, has expired, or was not copied whole. Ask for a new link."
    return render(request, "refused.html", {"title": "This link does not work", "detail": detail}, status=410)
