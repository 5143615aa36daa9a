"""A fishery's tabs, in the order of the job, and the pages under each."""

from dataclasses import dataclass

from django.urls import reverse

from fisheryapp.fisheries.models import Fishery


@dataclass(frozen=True)
class Page:
    """`route` takes the fishery's id. `mixed` is whether only the mixed model has it, or only the others."""

    label: str
    route: str
    mixed: bool | None = None


TABS = {
    "Overview": [Page("Overview", "fisheries:overview")],
    "Describe": [
        Page("Populations", "editor:populations", mixed=True),
        Page("Fishing", "editor:metiers", mixed=True),
        Page("Zones", "editor:zones", mixed=True),
        Page("Parameters", "editor:settings", mixed=False),
        Page("Status quo", "fisheries:status-quo"),
        Page("Names", "fisheries:names", mixed=True),
        Page("Settings", "editor:settings", mixed=True),
        Page("Check", "fisheries:check"),
    ],
    "Try": [
        Page("Closure", "zones:closure", mixed=True),
        Page("TAC", "preview:tac", mixed=True),
        Page("Mesh", "preview:mesh", mixed=True),
        Page("Effort cut", "preview:effort", mixed=True),
        Page("Policies", "editor:measures", mixed=True),
        Page("Scenarios", "editor:scenarios", mixed=False),
    ],
    "Results": [
        Page("Compare", "compare:new"),
        Page("Runs", "runs:list"),
        Page("Experiments", "experiments:list"),
        Page("Hindcast", "hindcast", mixed=True),
        Page("Advice", "advice", mixed=True),
    ],
    "Manage": [Page("History", "fisheries:history"), Page("Sharing", "fisheries:sharing")],
}


@dataclass(frozen=True)
class Link:
    label: str
    address: str
    is_current: bool


def navigation(fishery: Fishery, current: str) -> dict[str, list[Link]]:
    """The `tabs`, and the `tab_pages` of the one that holds the page labelled `current`."""
    tabs, tab_pages = [], []
    for tab, pages in TABS.items():
        links = [
            Link(page.label, reverse(page.route, args=[fishery.pk]), page.label == current)
            for page in pages
            if page.mixed in (None, fishery.model == "mixed")
        ]
        is_open = any(link.is_current for link in links)
        tabs.append(Link(tab, links[0].address, is_open))
        if is_open and len(links) > 1:
            tab_pages = links
    return {"tabs": tabs, "tab_pages": tab_pages}
