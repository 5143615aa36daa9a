"""Figures as the pages of hindcasts and advice show them."""

from django import template

from fisheryapp.assessments.advice import Point

register = template.Library()
UNKNOWN = "–"


@register.filter
def percent(share: float | None) -> str:
    return UNKNOWN if share is None else f"{100 * share:,.1f}%"


@register.filter
def signed_percent(share: float | None) -> str:
    if share is None or percent(abs(share)) == "0.0%":
        return percent(share and 0)
    return f"{'+' if share > 0 else '−'}{percent(abs(share))}"


@register.filter
def figure(value: float | None) -> str:
    """Whole from 100 up, and with three significant digits below."""
    if value is None:
        return UNKNOWN
    return f"{value:,.0f}" if abs(value) >= 99.95 or value == 0 else f"{value:#.3g}"


@register.filter
def is_below(tonnes: float, limit: Point | str) -> bool:
    """An option that aims at the limit itself is not below it by a rounding error."""
    return isinstance(limit, Point) and tonnes < limit.value * (1 - 1e-6)
