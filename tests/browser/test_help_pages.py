"""The manual in a browser, under the content security policy and with no other host."""

from playwright.sync_api import expect

from tests.browser.accessibility import assert_accessible


def search(page, words):
    page.get_by_role("searchbox").fill(words)
    with page.expect_navigation():
        page.keyboard.press("Enter")
    expect(page.get_by_role("status")).to_contain_text(f"“{words}”")
    return page.locator("#search-results a")


def test_help_opens_at_its_subject_and_can_be_searched(page, look, server):
    fishery = server.api("fisheries/?example=mixed-2005")["results"][0]["id"]
    page.goto(f"/fisheries/{fishery}/history/")
    with page.expect_popup() as opened:
        page.get_by_role("link", name="Help", exact=True).click()
    expect(opened.value.locator(":target")).to_have_text("History")

    page.goto("/help/models/shadys.html")
    assert "Glossary: Management" in search(page, "choke stock").all_inner_texts()[:5]
    look(page, "help-search")
    assert_accessible(page)
    assert search(page, "metier").all_inner_texts() == search(page, "Métier").all_inner_texts() != []
    expect(search(page, "<b>the quota:^~</b>")).not_to_have_count(0)
    expect(page.locator("main b")).to_have_count(0)
    for nothing in ("quota zyzzyva", "the", ""):
        expect(search(page, nothing)).to_have_count(0)

    search(page, "recruitment_autocorrelation").filter(has_text="Fields: mixed").click()
    expect(page.locator(":target")).to_have_text("Population")
    page.set_viewport_size({"width": 400, "height": 800})
    page.goto("/help/limits.html")
    look(page, "help-on-a-phone")
    assert_accessible(page)
