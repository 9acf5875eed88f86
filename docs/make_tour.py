"""Record the README's film of the app. It needs chromium, and the extras dev and offline."""

import io
import runpy
import shutil
import tempfile
from pathlib import Path

from PIL import Image, ImageDraw, ImageFont
from playwright.sync_api import sync_playwright

ROOT = Path(__file__).parents[1]
HELPERS = runpy.run_path(str(ROOT / "tests" / "viz" / "conftest.py"))
SIZE, STRIP = (1150, 680), 40


def tour(tab, shot):
    tab.choose("A blank room")
    shot("1. Draw a room", 1200)
    tab.draw("Wall", (5, 0), (5, 8))
    shot("1. Draw a room: a wall")
    tab.draw("Doorway", (5, 6))
    tab.draw(None, (5, 2))
    tab.draw("Exit", (12, 4))
    shot("1. Draw a room: doorways and an exit")
    tab.draw("People", (0.4, 0.4), (4.4, 7.6))
    shot("1. Draw a room: people")
    play(tab, shot, "2. Run it", 1)
    tab.go_to("Draw")
    tab.draw("Pillar", (10.8, 4))
    shot("3. Add a pillar", 1800)
    tab.go_to("Watch")
    tab.click("Compare with the last run")
    play(tab, shot, "4. See both side by side", 2)
    tab.click("Is it chance?")
    tab.page.locator(".evac-verdict").wait_for()
    shot("5. Ask whether the difference is chance", 3500)
    tab.click("Copy link")
    shot("6. Send the link", 2500)


def play(tab, shot, caption, panes):
    tab.go_to("Watch")
    tab.play_to_end(panes)
    for notch in range(0, 1000, 60):
        tab.page.get_by_label("Timeline").fill(str(notch))
        shot(caption, 200)
    tab.page.get_by_label("Timeline").fill("1000")
    shot(caption, 2000)


def main():
    frames, durations = [], []

    def shot(caption, duration=1400):
        page.wait_for_timeout(500)
        frame = Image.new("RGB", (SIZE[0], SIZE[1] + STRIP), "#262c33")
        frame.paste(Image.open(io.BytesIO(page.screenshot())), (0, STRIP))
        ImageDraw.Draw(frame).text((14, 8), caption, "white", ImageFont.load_default(22))
        frames.append(frame.quantize(128, Image.Quantize.FASTOCTREE, dither=Image.Dither.NONE))
        durations.append(duration)

    with (
        tempfile.TemporaryDirectory() as scratch,
        HELPERS["running"](["mesa_evac", "serve"], Path(scratch, "log.txt")) as address,
        sync_playwright() as playwright,
    ):
        browser = playwright.chromium.launch(
            executable_path=shutil.which("chromium"), args=HELPERS["QUIET"].split()
        )
        page = browser.new_page(viewport={"width": SIZE[0], "height": SIZE[1]})
        page.set_default_timeout(HELPERS["PATIENCE"])
        page.goto(address)
        page.locator(".evac-status", has_text="inside").wait_for()
        tour(HELPERS["Tab"](page), shot)
    film = ROOT / "docs" / "images" / "tour.gif"
    frames[0].save(film, save_all=True, append_images=frames[1:], duration=durations, loop=0, optimize=True)


if __name__ == "__main__":
    main()
