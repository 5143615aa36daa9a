from contextlib import suppress
from typing import Any

from django import template
from django.utils.html import escape
from django.utils.safestring import SafeString, mark_safe

from fisheryapp.compare.models import Comparison
from fisheryapp.fisheries.models import Fishery
from fisheryapp.jobs.models import Status
from simengine.errors import Harm, InputError

register = template.Library()


@register.inclusion_tag("compare/latest.html", takes_context=True)
def latest_comparison(context: template.Context) -> dict[str, Any]:
    """The newest comparison that the user can see, of the page's fishery if it has one, with a finding."""
    from fisheryapp.runs.cases import opened
    from simengine.comparison import answer, figures
    from simengine.comparison.cautions import cautions

    comparisons = Comparison.objects.visible_to(context["user"])
    if isinstance(fishery := context.get("fishery"), Fishery):
        comparisons = comparisons.filter(fishery=fishery)
    comparison = comparisons.for_listing().first()
    shown: dict[str, Any] = {"comparison": comparison, "show_fishery": not fishery}
    if comparison and comparison.status == Status.DONE:
        # Its own page says so if a result cannot be read; this one must still open.
        with suppress(OSError, InputError), opened(comparison.named_runs()[:2]) as cases:
            shown |= {"baseline": cases[0].name, "scenario": cases[1].name, "fishery": comparison.fishery}
            if implausible := cases[0].implausibility:
                return shown | {"implausible": implausible}
            found = answer.answer_from(cases, figures.stock_rows(cases), status=[])
            shown |= {
                "sentences": found.scenarios[0].sentences[:2],
                "cautions": [each for each in cautions(cases) if each.harm == Harm.HIGH],
            }
    return shown


@register.filter
def amount(value: float | None) -> str:
    from simengine.comparison import words

    return words.amount(value)


@register.filter
def chance(share: float) -> str:
    return f"{share:.0%}" if share == 0 or share >= 0.005 else "under 1%"


@register.filter
def breakable(name: str) -> SafeString:
    """A name such as Solea_solea may take a new line after an underscore, rather than within a word."""
    return mark_safe(escape(name).replace("_", "_<wbr>"))
