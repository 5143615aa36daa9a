"""Going about a fishery's pages as a user does."""

from fisheryapp.fisheries.navigation import TABS

TAB_OF = {page.label: tab for tab, pages in TABS.items() for page in pages}


def go_to(page, label):
    """Open the tab that holds the page with this label, and then that page."""
    with page.expect_navigation():
        page.get_by_role("navigation", name="Fishery").get_by_role("link", name=TAB_OF[label]).click()
    link = page.get_by_label("Pages of this tab").get_by_role("link", name=label, exact=True)
    if link.count() and not link.get_attribute("aria-current"):
        with page.expect_navigation():
            link.click()
