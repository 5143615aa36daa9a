from django.http import HttpRequest, HttpResponse, HttpResponseBadRequest
from django.views.decorators.cache import cache_control
from django.views.decorators.gzip import gzip_page


@gzip_page
@cache_control(private=True, max_age=24 * 3600)
def coastline(request: HttpRequest) -> HttpResponse:
    """The land in `?box=WEST,SOUTH,EAST,NORTH`, as a GeoJSON geometry."""
    import shapely

    from simengine.geometry.coastline import land

    try:
        west, south, east, north = map(float, request.GET.get("box", "").split(","))
        sound = -720 <= west < east <= 1080 and -90 <= south < north <= 90
    except ValueError:
        sound = False
    if not sound:
        return HttpResponseBadRequest("Give box=WEST,SOUTH,EAST,NORTH in degrees, with west less than east.")
    return HttpResponse(
        shapely.to_geojson(land(west, south, east, north)), content_type="application/geo+json"
    )
