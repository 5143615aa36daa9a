import mimetypes

from django.contrib.auth.decorators import login_not_required
from django.http import Http404, HttpRequest, HttpResponse
from django.views.decorators.http import conditional_page

from fisheryapp.api.errors import refusal
from fisheryapp.help.site import manual_files


@login_not_required
@conditional_page
def manual(request: HttpRequest, page: str) -> HttpResponse:
    """A page of the manual, or a file that it needs."""
    files, name = manual_files(), page or "index.html"
    if not files:
        return refusal(
            request, 503, "unavailable", "The manual could not be built. The server's log says why."
        )
    if name not in files:
        raise Http404
    content_type = mimetypes.guess_type(name)[0] or "application/octet-stream"
    return HttpResponse(files[name], content_type=content_type, headers={"Cache-Control": "no-cache"})
