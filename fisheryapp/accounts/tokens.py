"""A user's API tokens. Only a hash of each is kept, so each is shown once."""

import logging
from datetime import timedelta

from django import forms
from django.contrib import messages
from django.contrib.auth.models import User
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from fisheryapp.accounts.models import Token
from fisheryapp.accounts.shown_once import redirect_to_show, showing
from fisheryapp.accounts.users import user_of
from fisheryapp.forms import BootstrapForm

MAX_DAYS = 3650

logger = logging.getLogger(__name__)


def issue(user: User, name: str, days: int | None = None) -> str:
    """A further token, which lasts for `days` or for ever."""
    _, key = Token.objects.create(user, timedelta(days) if days else None, name=name)
    logger.info("%r has a new token, %r", user.username, name)
    return str(key)


def revoke(user: User, **which: str) -> int:
    """All the user's tokens, or those with a given `name` or `token_key`. Gives their number."""
    count = Token.objects.filter(user=user, **which).delete()[1].get(Token._meta.label, 0)
    if count:
        logger.info("%d of the tokens of %r are revoked", count, user.username)
    return int(count)


class TokenForm(BootstrapForm, forms.Form):
    name = forms.CharField(
        max_length=100, required=False, help_text="What will use it, such as R on my laptop."
    )
    days = forms.IntegerField(
        label="Days until it expires",
        min_value=1,
        max_value=MAX_DAYS,
        required=False,
        help_text="Leave it empty for a token that never does.",
    )


class RevokingForm(forms.Form):
    token_key = forms.CharField(required=False)


def token_page(request: HttpRequest) -> HttpResponse:
    user, action = user_of(request), request.POST.get("action")
    if action == "revoke" and (chosen := RevokingForm(request.POST)).is_valid():
        count = revoke(user, **{name: value for name, value in chosen.cleaned_data.items() if value})
        messages.success(request, "The token is revoked." if count == 1 else f"{count} tokens are revoked.")
        return redirect("token")
    form = TokenForm(request.POST if action in ("make", "renew") else None)
    if form.is_valid():
        with transaction.atomic():
            if action == "renew":
                revoke(user)
            key = issue(user, form.cleaned_data["name"] or "Unnamed", form.cleaned_data["days"])
        return redirect_to_show(request, key)
    context = {"form": form, "tokens": Token.objects.filter(user=user)}
    return showing(request, lambda key: render(request, "accounts/token.html", context | {"key": key}))
