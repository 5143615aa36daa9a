"""A user's API token."""

import logging

from django.contrib import messages
from django.contrib.auth.models import User
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.cache import never_cache
from rest_framework.authtoken.models import Token

from fisheryapp.accounts.users import user_of

logger = logging.getLogger(__name__)


def revoke(user: User) -> None:
    if Token.objects.filter(user=user).delete()[0]:
        logger.info("The token of %r is revoked", user.username)


@transaction.atomic
def renew(user: User) -> Token:
    revoke(user)
    return Token.objects.get_or_create(user=user)[0]


@never_cache
def token_page(request: HttpRequest) -> HttpResponse:
    user, action = user_of(request), request.POST.get("action")
    if action == "revoke":
        revoke(user)
        messages.success(request, "Your token is revoked.")
        return redirect("token")
    if action == "renew":
        # By way of the session, so that reloading the page cannot replace the token again.
        request.session["show_token"] = bool(renew(user))
        return redirect("token")
    token = Token.objects.filter(user=user).first()
    key = token.key if request.session.pop("show_token", False) and token else ""
    return render(request, "accounts/token.html", {"token": token, "key": key})
