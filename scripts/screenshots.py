"""Retake the pictures in docs/images, from the examples in a new installation.

Run it from the repository's root, with the development packages: python -m scripts.screenshots
"""

import io
import shutil
import sys
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import Page, expect, sync_playwright

from simengine.examples import example
from tests.web.live import Server, live_server

FOLDER = Path(__file__).resolve().parents[1] / "docs/images"
PATIENCE_MS = 300_000


def compare(server: Server, name: str, scenarios: list[str], **options: int) -> str:
    fishery = server.api(f"fisheries/?example={name}")["results"][0]["id"]
    made = server.api("comparisons/", {"fishery": fishery, "scenarios": scenarios, **options})
    return f"/comparisons/{made['id']}/"


def take(page: Page, address: str, pictures: dict[str, str]) -> None:
    """`pictures` gives each file's name, and the part of the page that it shows."""
    page.goto(address)
    page.locator("#result").wait_for()
    expect(page.locator('[aria-busy="true"]')).to_have_count(0, timeout=PATIENCE_MS)
    for name, selector in pictures.items():
        shot = page.locator(selector).screenshot(style=".jump { position: static !important; }")
        picture = Image.open(io.BytesIO(shot)).convert("RGB")
        picture.quantize(256, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(
            FOLDER / f"{name}.png", optimize=True
        )
        print(FOLDER / f"{name}.png")


def main() -> None:
    program = shutil.which("chromium") or sys.exit("Chromium is not on PATH.")
    FOLDER.mkdir(exist_ok=True)
    with (
        tempfile.TemporaryDirectory() as home,
        live_server(Path(home)) as server,
        sync_playwright() as driver,
    ):
        every = compare(server, "mixed-2005", [each.name for each in example("mixed-2005").scenarios])
        server.finished(every[1:])
        policies = compare(server, "mixed-2005", ["none", "zg3-4", "tac-210", "tac-210-zg3-4"])
        reserve = compare(server, "shadys", ["none", "reserve"], years=3)
        browser = driver.chromium.launch(executable_path=program)
        page = browser.new_page(base_url=server.url, viewport={"width": 1200, "height": 1000})
        page.set_default_timeout(PATIENCE_MS)
        page.goto("/")
        page.get_by_label("Username").fill("admin")
        page.get_by_label("Password").fill(server.password)
        page.keyboard.press("Enter")
        page.get_by_role("button", name="Sign out").wait_for()
        parts = {"comparison": "#figures", "over-time": "#explore", "difference-map": "#maps"}
        take(page, f"{policies}?map=effort&map-against=none&map-per=time&map-frame=14", parts)
        take(page, f"{every}?ratios-along=Closed+area+(cells)&ratios-stock=pop1", {"ratios": "#ratios"})
        take(page, reserve, {"film": "#films"})
        browser.close()


if __name__ == "__main__":
    main()
