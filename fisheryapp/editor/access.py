"""What the editor's views ask of a request."""

import json
from typing import Any

from django.core.exceptions import BadRequest, PermissionDenied
from django.http import HttpRequest

from fisheryapp.accounts.users import user_of
from fisheryapp.fisheries.models import Fishery
from fisheryapp.fisheries.pages import visible_fishery


def editable_fishery(request: HttpRequest, pk: int) -> Fishery:
    fishery = visible_fishery(request, pk)
    if not fishery.is_editable_by(user_of(request)):
        raise PermissionDenied("Only an editor can change this fishery.")
    return fishery


def sent(content: bytes | str, **types: Any) -> dict[str, Any]:
    """The JSON object that a page's script sent, which must have members of these types."""
    try:
        body = json.loads(content)
    except (ValueError, RecursionError):
        raise BadRequest("This is not JSON.") from None
    if not isinstance(body, dict) or not all(isinstance(body.get(key), kind) for key, kind in types.items()):
        raise BadRequest(f"Send an object with: {', '.join(types)}.")
    return body
