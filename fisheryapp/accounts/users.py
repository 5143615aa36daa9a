from django.contrib.auth.models import User
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest


def user_of(request: HttpRequest) -> User:
    """The signed-in user. Middleware and the API's permissions have turned everyone else away."""
    if not isinstance(request.user, User):
        raise PermissionDenied
    return request.user
