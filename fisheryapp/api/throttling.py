"""The limit on each user's requests a minute. Each web process counts for itself."""

from typing import Any

from django.conf import settings
from rest_framework.throttling import UserRateThrottle


class RequestsPerMinute(UserRateThrottle):
    def get_rate(self) -> str:
        return f"{settings.REQUESTS_PER_MINUTE}/minute"

    def get_cache_key(self, request: Any, view: Any) -> str | None:
        """Strangers are not counted: behind a proxy they share an address, and one could shut out all."""
        return super().get_cache_key(request, view) if request.user.is_authenticated else None
