"""Pages count towards the same limit on requests as the API."""

import math
from collections.abc import Callable
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.utils.deprecation import MiddlewareMixin

from fisheryapp.api.errors import refusal
from fisheryapp.api.throttling import RequestsPerMinute


class PageRateLimit(MiddlewareMixin):
    def process_view(self, request: Any, view: Callable[[HttpRequest], Any], *_: Any) -> HttpResponse | None:
        # Open views, such as health, must not ask the database who is there. The API's count for themselves.
        if not getattr(view, "login_required", True):
            return None
        limit = RequestsPerMinute()
        if limit.allow_request(request, view):  # type: ignore[arg-type]
            return None
        seconds = math.ceil(limit.wait() or 1)
        detail = f"You have made too many requests in a minute. Try again in {seconds} seconds."
        response = refusal(request, 429, "throttled", detail)
        response["Retry-After"] = str(seconds)
        return response
