from django.http import HttpResponse
from django.utils.http import content_disposition_header


def attachment(content: bytes | str, filename: str, media_type: str) -> HttpResponse:
    """An answer that a browser saves as a file."""
    disposition = content_disposition_header(True, filename)
    return HttpResponse(content, headers={"Content-Type": media_type, "Content-Disposition": disposition})
