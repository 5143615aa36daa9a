"""Who is asking, when a proxy stands between. It is the same under every WSGI server."""

import logging
from functools import cache
from ipaddress import IPv4Address, IPv6Address, ip_address

from django.conf import settings
from django.http import HttpRequest, HttpResponse

from fisheryapp.security import View

FORWARDED_FOR, FORWARDED_PROTO = "HTTP_X_FORWARDED_FOR", "HTTP_X_FORWARDED_PROTO"

Address = IPv4Address | IPv6Address

logger = logging.getLogger(__name__)


def client_address(get_response: View) -> View:
    """Puts the client's address in REMOTE_ADDR, for the log and for the count of failed sign-ins."""

    def middleware(request: HttpRequest) -> HttpResponse:
        if _comes_from_proxy(request):
            # Each proxy adds its peer on the right. What lies left of the client is its own claim.
            for hop in reversed(request.META.get(FORWARDED_FOR, "").split(",")):
                if (address := _address(hop)) is None:
                    break
                request.META["REMOTE_ADDR"] = str(address)
                if not _is_proxy(address):
                    break
        else:
            request.META.pop(FORWARDED_PROTO, None)
            if request.META.pop(FORWARDED_FOR, None):
                _warn_once()
        return get_response(request)

    return middleware


def _comes_from_proxy(request: HttpRequest) -> bool:
    if not settings.TRUSTED_PROXIES:
        return bool(settings.BEHIND_HTTPS_PROXY)
    peer = _address(request.META.get("REMOTE_ADDR", ""))
    return peer is None or _is_proxy(peer)  # a peer on a Unix socket has no address


def _is_proxy(address: Address) -> bool:
    return any(address in network for network in settings.TRUSTED_PROXIES)


def _address(text: str) -> Address | None:
    """Some proxies add the client's port, which changes with each connection."""
    text = text.strip()
    if text.startswith("["):
        text = text[1:].partition("]")[0]
    elif text.count(":") == 1:
        text = text.partition(":")[0]
    try:
        address = ip_address(text.partition("%")[0])
    except ValueError:
        return None
    return getattr(address, "ipv4_mapped", None) or address


@cache
def _warn_once() -> None:
    logger.warning(
        "A request has X-Forwarded-For, but its sender is not in HALIEUS_PROXIES. If that is your proxy, add "
        "it: until then all its clients count as one, and one's failed sign-ins can lock out the others."
    )
