"""Signing in through an OpenID Connect provider. Authlib does the protocol and checks the ID token."""

import logging
import re
from itertools import count
from typing import Any

from authlib.common.errors import AuthlibBaseError
from authlib.integrations.django_client import OAuth
from django.conf import settings
from django.contrib import auth, messages
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.models import User
from django.db import IntegrityError, transaction
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.crypto import constant_time_compare, salted_hmac
from django.utils.http import url_has_allowed_host_and_scheme
from django.views.decorators.cache import never_cache
from joserfc.errors import JoseError
from requests import RequestException

from fisheryapp.accounts.configuration import TIMEOUT_SECONDS, Provider
from fisheryapp.accounts.models import Identity
from simengine.errors import InputError

# What a provider that is down, refuses or answers nonsense leads to.
_FAILURES = (AuthlibBaseError, JoseError, RequestException, ValueError, KeyError, RuntimeError)

logger = logging.getLogger(__name__)


def linking_proof(request: HttpRequest) -> str:
    """Shows that the user asked to link their account. A form cannot: none may lead to another host."""
    return salted_hmac(__name__, request.session.session_key or "", algorithm="sha256").hexdigest()


@never_cache
@login_not_required
def start(request: HttpRequest) -> HttpResponse:
    provider, after = _provider(), request.GET.get("next", "")
    request.session["oidc_next"] = after if url_has_allowed_host_and_scheme(after, request.get_host()) else ""
    request.session["oidc_links"] = constant_time_compare(request.GET.get("link", ""), linking_proof(request))
    try:
        back = request.build_absolute_uri(reverse("oidc-callback"))
        return _client(provider).authorize_redirect(request, back)
    except _FAILURES as error:
        return _failed(request, provider, error)


@never_cache
@login_not_required
def callback(request: HttpRequest) -> HttpResponse:
    provider, after = _provider(), request.session.pop("oidc_next", "")
    try:
        claims = _claims(request, provider)
        if request.session.pop("oidc_links", False) and isinstance(request.user, User):
            _link(request.user, provider, claims["sub"])
            messages.success(request, f"You can now sign in with {provider.name}.")
            return redirect("account")
        auth.login(request, _user(provider, claims))
    except (InputError, IntegrityError, *_FAILURES) as error:
        return _failed(request, provider, error)
    return redirect(after if after.startswith("/") else settings.LOGIN_REDIRECT_URL)


def _provider() -> Provider:
    if not isinstance(settings.OIDC_PROVIDER, Provider):
        raise Http404("This server has no OpenID Connect provider.")
    return settings.OIDC_PROVIDER


def _client(provider: Provider) -> Any:
    return OAuth().register(
        "provider",
        client_id=provider.client_id,
        client_secret=provider.client_secret,
        server_metadata_url=f"{provider.issuer}/.well-known/openid-configuration",
        client_kwargs={
            "scope": "openid email profile",
            "code_challenge_method": "S256",
            "default_timeout": TIMEOUT_SECONDS,
        },
    )


def _claims(request: HttpRequest, provider: Provider) -> dict[str, Any]:
    client = _client(provider)
    expected = {
        "iss": {"essential": True, "values": [provider.issuer, f"{provider.issuer}/"]},
        "aud": {"essential": True, "value": provider.client_id},
    }
    token = client.authorize_access_token(request, claims_options=expected)
    claims = dict(token["userinfo"])
    # Some providers keep all but the subject out of the ID token.
    if "email" not in claims and "userinfo_endpoint" in client.load_server_metadata():
        further = client.userinfo(token=token)
        claims = {**further, **claims} if further.get("sub") == claims["sub"] else claims
    return claims


def _link(user: User, provider: Provider, subject: str) -> None:
    identity, _ = Identity.objects.get_or_create(
        issuer=provider.issuer, subject=subject, defaults={"user": user}
    )
    if identity.user != user:
        raise InputError(
            f"That sign-in already belongs to the account '{identity.user.username}'. An administrator can "
            "remove that account, and pass its work to this one."
        )


@transaction.atomic
def _user(provider: Provider, claims: dict[str, Any]) -> User:
    """Never found by name or address: whoever chose the same at the provider would get the account."""
    if identity := Identity.objects.filter(issuer=provider.issuer, subject=claims["sub"]).first():
        if not identity.user.is_active:
            raise InputError("Your account is closed. An administrator can open it again.")
        return identity.user
    address = str(claims.get("email") or "")[:254]
    is_verified = claims.get("email_verified") in (True, "true")
    if provider.domains and not (is_verified and address.rpartition("@")[2].lower() in provider.domains):
        raise InputError(f"Only a verified address at {' or '.join(provider.domains)} gets an account here.")
    user = User.objects.create_user(_free_name(str(claims.get("preferred_username") or address)), address)
    user.identities.create(issuer=provider.issuer, subject=claims["sub"])
    logger.info("%r has a new account, through %s", user.username, provider.issuer)
    return user


def _free_name(wish: str) -> str:
    stem = re.sub(r"[^\w.+-]", "", User.normalize_username(wish).partition("@")[0])[:100] or "user"
    names = (stem if number == 1 else f"{stem}{number}" for number in count(1))
    return next(name for name in names if not User.objects.filter(username__iexact=name).exists())


def _failed(request: HttpRequest, provider: Provider, error: Exception) -> HttpResponse:
    logger.warning("Sign-in through %s failed: %r", provider.issuer, error)
    general = f"Signing in with {provider.name} did not work. Try again; the server's log says why."
    messages.error(request, str(error) if isinstance(error, InputError) else general)
    return redirect("account" if request.user.is_authenticated else "sign-in")
