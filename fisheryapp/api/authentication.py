from typing import Any

from rest_framework import authentication
from rest_framework.request import Request


class TokenAuthentication(authentication.TokenAuthentication):
    """Leaves the user on Django's own request, for the log."""

    def authenticate(self, request: Request) -> Any:
        if found := super().authenticate(request):
            vars(request._request)["token_user"] = found[0]
        return found
