"""Static files, compressed and cached with no build step. WhiteNoise does both only after `collectstatic`."""

import gzip
import hashlib
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

from django.contrib.staticfiles import finders
from django.contrib.staticfiles.storage import StaticFilesStorage
from django.http import HttpRequest, HttpResponse
from django.middleware.gzip import re_accepts_gzip
from django.utils.cache import patch_vary_headers
from whitenoise.middleware import WhiteNoiseMiddleware

# Our own modules import one another by plain paths, so their addresses cannot carry a version.
OURS = "halieus/"
VERSIONED = (".js", ".css")
COMPRESSED = (".js", ".css", ".json", ".svg")
FOR_GOOD = "max-age=31536000, public, immutable"


@cache
def _version(name: str) -> str:
    """A digest of a library's script or style sheet, and nothing for any other file."""
    path = finders.find(name) if name.endswith(VERSIONED) and not name.startswith(OURS) else None
    return hashlib.sha256(Path(path).read_bytes()).hexdigest()[:12] if path else ""


@lru_cache(256)
def _compressed(path: str, etag: str) -> bytes:
    return gzip.compress(Path(path).read_bytes(), compresslevel=6, mtime=0)


class VersionedStorage(StaticFilesStorage):
    def url(self, name: str | None) -> str:
        version = _version(name or "")
        return super().url(name) + (f"?v={version}" if version else "")


class StaticFiles(WhiteNoiseMiddleware):
    def serve(self, static_file: Any, request: HttpRequest) -> Any:
        response = super().serve(static_file, request)
        name = request.path_info.removeprefix(self.static_prefix)
        if "v" in request.GET and request.GET["v"] == _version(name) != "":
            response["Cache-Control"] = FOR_GOOD
        if not name.endswith(COMPRESSED):
            return response
        patch_vary_headers(response, ["Accept-Encoding"])
        is_whole = request.method == "GET" and response.status_code == 200
        wanted = re_accepts_gzip.search(request.headers.get("Accept-Encoding", ""))
        if not is_whole or not wanted or response.has_header("Content-Encoding"):
            return response
        with response.file_to_stream as file:
            content = _compressed(file.name, response["ETag"])
        headers = dict(response.headers) | {"Content-Encoding": "gzip", "Content-Length": len(content)}
        return HttpResponse(content, headers=headers)
