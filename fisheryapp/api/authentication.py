from typing import Any

from django.utils import timezone
from drf_spectacular.authentication import TokenScheme
from knox import auth
from rest_framework.exceptions import AuthenticationFailed
from rest_framework.request import Request


class TokenAuthentication(auth.TokenAuthentication):
    """Knox's hashed tokens. Leaves the user on Django's own request, for the log."""

    keyword = "Token"

    def authenticate(self, request: Request) -> Any:
        if found := super().authenticate(request):
            vars(request._request)["token_user"] = found[0]
        return found

    def authenticate_credentials(self, token: bytes) -> Any:
        if not token.isalnum():  # Knox would fail to decode it, or the database to compare it
            raise AuthenticationFailed("Invalid token.")
        return super().authenticate_credentials(token)

    def _cleanup_token(self, auth_token: Any) -> bool:
        """Knox would read all the user's tokens at each request, and delete expired ones without a word."""
        return False

    def validate_user(self, auth_token: Any) -> Any:
        if auth_token.expiry is not None and auth_token.expiry <= timezone.now():
            raise AuthenticationFailed(f"This token expired on {auth_token.expiry:%Y-%m-%d}. Make a new one.")
        return super().validate_user(auth_token)


class _Scheme(TokenScheme):
    """Describes it in the OpenAPI schema just as Django REST framework's own tokens."""

    target_class = TokenAuthentication  # type: ignore[assignment]
    priority = 1
