"""The limit on each user's requests a minute. Pages and the API count together, in each web process."""

import math
from collections.abc import Callable
from typing import Any

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.utils.deprecation import MiddlewareMixin
from rest_framework.throttling import UserRateThrottle

from fisheryapp.api.errors import refusal


class RequestsPerMinute(UserRateThrottle):
    def get_rate(self) -> str:
        return f"{settings.REQUESTS_PER_MINUTE}/minute"

    def get_cache_key(self, request: Any, view: Any) -> str | None:
        """Strangers are not counted: behind a proxy they share an address, and one could shut out all."""
        return super().get_cache_key(request, view) if request.user.is_authenticated else None


class PageRateLimit(MiddlewareMixin):
    def process_view(self, request: Any, view: Callable[[HttpRequest], Any], *_: Any) -> HttpResponse | None:
        # Open views, such as health, must not ask the database who is there. The API's count for themselves.
        if not getattr(view, "login_required", True):
            return None
        limit = RequestsPerMinute()
        if limit.allow_request(request, view):  # type: ignore[arg-type]
            return None
        seconds = math.ceil(limit.wait() or 1)
        detail = f"You have made {limit.num_requests:,} requests in a minute. Try again in {seconds} seconds."
        response = refusal(request, 429, "throttled", detail)
        response["Retry-After"] = str(seconds)
        return response
