"""Frames a second of the app with 2,000 people, counted in headless Chromium without a graphics card.

It needs the extras ``offline`` and ``dev``, and chromium on the PATH. Server and browser share the cores.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from common import row, show
from playwright.sync_api import sync_playwright

import mesa_evac as evac
from mesa_evac.viz.app.serving import assets_are_local

PEOPLE = 2_000
SECONDS = 6
SCENARIO = f"""
people = {PEOPLE}
reentry = true
[plan]
wkt = "POLYGON ((0 0, 50 0, 50 40, 0 40, 0 0))"
[[exits]]
wkt = "LINESTRING (50 18, 50 22)"
[[exits]]
wkt = "LINESTRING (0 18, 0 22)"
"""
FLAGS = ["gpu", "quic", "background-networking", "component-update", "sync"]


def rates(page, speed):
    """Pictures drawn a second, and how many of them show a new state of the model."""
    page.get_by_role("button", name="Reset").click()
    page.get_by_label("Speed", exact=True).select_option(str(speed))
    page.get_by_role("button", name="Play").click()
    page.wait_for_timeout(1000)
    read = "(stage) => [performance.now() / 1000, stage.counts.drawn, stage.counts.frames]"
    start = page.locator(".evac-stage").first.evaluate(read)
    time.sleep(SECONDS)
    seconds, drawn, new = (
        b - a for a, b in zip(start, page.locator(".evac-stage").first.evaluate(read), strict=True)
    )
    return drawn / seconds, new / seconds


def watch(address):
    with sync_playwright() as playwright:
        arguments = ["--no-first-run", *(f"--disable-{flag}" for flag in FLAGS)]
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=arguments)
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        page.goto(address)
        page.locator(".evac-status", has_text=f"{PEOPLE:,} inside").wait_for()
        return {speed: rates(page, speed) for speed in (1, 5)}


def measure() -> list[dict]:
    if not shutil.which("chromium") or not assets_are_local():
        raise RuntimeError('this needs chromium on the PATH, and pip install ".[offline]"')
    with tempfile.TemporaryDirectory() as folder:
        hall = Path(folder, "hall.toml")
        hall.write_text(SCENARIO)
        evac.load(hall, time_limit=5).run()  # compiles the kernels
        command = [sys.executable, "-m", "mesa_evac", "serve", hall, "--port", "0"]
        with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as server:
            try:
                measured = watch(re.search(r"http://127\S+", server.stderr.readline())[0])
            finally:
                server.kill()
    work = f"The app with {PEOPLE:,} people, in Chromium without a graphics card, on {os.cpu_count()} cores"
    (smooth, _), (_, new) = measured[1], measured[5]
    rows = [
        (f"{work}: pictures in real time, which glide between steps", smooth),
        (f"{work}: new steps drawn at 5 times real time, of 50 possible", new),
    ]
    return [row(text, f"{rate:.0f} frames/s, step 0.1 s, one thread") for text, rate in rows]


if __name__ == "__main__":
    show(measure())
