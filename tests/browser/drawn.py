"""Reading what plots and maps show."""

_PAINTED = """canvases => canvases
    .map(canvas => canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data)
    .reduce((sum, data) => sum + data.filter((value, index) => index % 4 === 3 && value > 90).length, 0)"""


def lines(page, selector):
    """Each line's y values, by the name that its legend shows. Bands and marks have no such name."""
    plot = page.locator(selector)
    traces = plot.evaluate("plot => plot.data.map(trace => [trace.y, trace.showlegend !== false])")
    assert plot.locator(".scatterlayer .trace").count() == len(traces)
    values = [y for y, is_named in traces if is_named]
    return dict(zip(plot.locator(".legendtext").all_text_contents(), values, strict=True))


def cell_pixels(page):
    """The number of pixels in coloured cells; the grid's faint rules do not count."""
    return page.locator(".leaflet-tile-pane canvas").evaluate_all(_PAINTED)


def land_pixels(page):
    return page.locator(".leaflet-land-pane canvas").evaluate_all(_PAINTED)
