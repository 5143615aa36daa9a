import json
from typing import Any

from django.core.exceptions import BadRequest


def sent(content: bytes | str, **types: Any) -> dict[str, Any]:
    """The JSON object that a page's script sent, which must have members of these types."""
    try:
        body = json.loads(content)
    except (ValueError, RecursionError):
        raise BadRequest("This is not JSON.") from None
    if not isinstance(body, dict) or not all(isinstance(body.get(key), kind) for key, kind in types.items()):
        raise BadRequest(f"Send an object with: {', '.join(types)}.")
    return body
