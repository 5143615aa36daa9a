"""axe-core's verdict on a page."""

from axe_playwright_python.sync_playwright import Axe

BLOCKING = ("serious", "critical")


def assert_accessible(page):
    """Fails on any serious or critical finding in the page as it now stands."""
    findings = [
        f"{violation['id']} at {node['target']}: {node['failureSummary']}"
        for violation in Axe().run(page).response["violations"]
        if violation["impact"] in BLOCKING
        for node in violation["nodes"][:5]
    ]
    assert not findings, "\n".join([page.url, *findings])
