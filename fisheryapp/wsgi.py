"""The entry point for WSGI servers."""

import os
from typing import Any

from django.core.wsgi import get_wsgi_application

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "fisheryapp.settings")
_django = get_wsgi_application()


def application(environ: dict[str, Any], start_response: Any) -> Any:
    # By default `waitress-serve` removes a proxy's headers. With HALIEUS_HTTPS=1, every request would then
    # be redirected to itself; without it, this header is not read.
    if environ.get("SERVER_SOFTWARE") == "waitress":
        environ.setdefault("HTTP_X_FORWARDED_PROTO", "https")
    return _django(environ, start_response)
