"""An owner invites a colleague, who makes an account and a token, and is then removed."""

import re

import pytest
from playwright.sync_api import expect

from tests.browser.accessibility import assert_accessible


@pytest.fixture
def check(look):
    def at(page, name):
        look(page, name)
        assert_accessible(page)

    return at


def test_from_an_invitation_to_removal(page, check, server):
    fishery = server.api("fisheries/", {"example": "mixed-2005", "name": "Invited bay"})["id"]
    page.goto(f"/fisheries/{fishery}/sharing/")
    page.get_by_label("Who it is for").fill("Zoé")
    page.get_by_label("Join as").select_option("owner")
    page.get_by_role("button", name="Make a link").click()
    link = page.get_by_label("The new link").input_value()
    check(page, "invitation-made")
    page.reload()
    expect(page.get_by_label("The new link")).to_have_count(0)

    administrator = page.context.cookies()
    page.context.clear_cookies()
    page.goto(link)
    check(page, "invitation")
    page.get_by_label("Username").fill("zoé")
    for field in page.get_by_label("Password").all():
        field.fill("a long sea voyage")
    page.get_by_role("button", name="Make an account and join").click()
    expect(page.get_by_text("You have joined 'Invited bay' as owner.")).to_be_visible()

    page.get_by_role("link", name="zoé").click()
    tabs = page.get_by_role("navigation", name="Your account")
    tabs.get_by_role("link", name="Account").click()
    check(page, "account")
    tabs.get_by_role("link", name="Tokens").click()
    page.get_by_label("Name", exact=True).fill("R on my laptop")
    page.get_by_label("Days until it expires").fill("90")
    page.get_by_role("button", name="Make a token").click()
    expect(page.get_by_label("Your new token")).to_have_value(re.compile("[0-9a-f]{40}"))
    check(page, "tokens")

    page.context.clear_cookies()
    page.context.add_cookies(administrator)
    page.goto("/admin/auth/user/")
    page.get_by_role("link", name="zoé", exact=True).click()
    page.get_by_role("link", name="Delete", exact=True).click()
    check(page, "remove-user")
    page.get_by_role("button", name="Remove zoé").click()
    expect(page.get_by_text("zoé is removed.")).to_be_visible()
