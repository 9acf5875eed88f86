"""A headless browser, and servers of the tests' own on the loopback address."""

import os
import re
import shutil
import socket
import subprocess
import sys
import time
import urllib.request
from contextlib import ExitStack, contextmanager, suppress
from importlib.util import find_spec
from pathlib import Path

import pytest

QUIET = (
    "--disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync"
)
PATIENCE = 120_000
"""In milliseconds. It covers a first compilation on a busy machine."""


@pytest.fixture
def new_session():
    """Opens the app's logic as a browser tab does, with no browser."""
    pytest.importorskip("anywidget", reason="needs the extra 'app'")
    from mesa_evac.viz.app.gallery import gallery
    from mesa_evac.viz.app.session import Session

    with ExitStack() as sessions:

        def start(link=None, others="", **options):
            session = Session(gallery(None), **options)
            sessions.callback(session.close)
            if link is not None:
                session.follow(link, others)
            return session

        yield start


@pytest.fixture
def session(new_session):
    return new_session()


def lacking(reason):
    if os.environ.get("MESA_EVAC_REQUIRE_BROWSER"):
        pytest.fail(f"{reason}, and MESA_EVAC_REQUIRE_BROWSER is set", pytrace=False)
    pytest.skip(reason)


@pytest.fixture(scope="session")
def browser():
    names = [os.environ.get("MESA_EVAC_BROWSER")] if "MESA_EVAC_BROWSER" in os.environ else None
    program = next(
        filter(None, map(shutil.which, names or ("chromium", "chromium-browser", "google-chrome"))), None
    )
    if program is None:
        lacking("there is no browser: install chromium, or name one in MESA_EVAC_BROWSER")
    if not all(map(find_spec, ("playwright", "solara", "anywidget"))):
        lacking('the browser tests need pip install ".[dev]"')
    from playwright.sync_api import expect, sync_playwright

    from mesa_evac.viz.app.serving import assets_are_local

    if not assets_are_local():
        lacking("""the page's scripts are not installed: pip install ".[offline]\"""")
    expect.set_options(timeout=PATIENCE)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=QUIET.split())


@contextmanager
def running(arguments, log):
    """A server on a free port. A script that is not installed is looked for there, and nowhere else."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    address = f"http://127.0.0.1:{port}"
    environment = os.environ | {
        "SOLARA_ASSETS_CDN": f"{address}/static/absent/",
        "SOLARA_TELEMETRY_MIXPANEL_ENABLE": "false",
    }
    command = [sys.executable, "-m", *map(str, arguments), "--port", str(port)]
    with log.open("w") as output:
        process = subprocess.Popen(command, cwd=log.parent, env=environment, stdout=output, stderr=output)
    try:
        deadline, direct = (
            time.monotonic() + PATIENCE / 1000,
            urllib.request.build_opener(urllib.request.ProxyHandler({})),
        )
        while True:
            assert process.poll() is None and time.monotonic() < deadline, log.read_text()
            with suppress(OSError), direct.open(f"{address}/readyz", timeout=5):
                break
            time.sleep(0.1)
        yield address
    finally:
        process.kill()
        process.wait()
    assert "Traceback" not in log.read_text(), log.read_text()


@pytest.fixture(scope="session")
def app(browser, tmp_path_factory):
    """The address of ``mesa-evac serve``, started outside the checkout."""
    with running(["mesa_evac", "serve"], tmp_path_factory.mktemp("app") / "log.txt") as address:
        yield address


@pytest.fixture
def serve(browser, tmp_path):
    """Starts ``mesa-evac serve`` on a file, and returns the address."""
    with ExitStack() as servers:
        yield lambda file: servers.enter_context(running(["mesa_evac", "serve", file], tmp_path / "log.txt"))


@pytest.fixture
def solara_run(browser, tmp_path):
    """Starts ``solara run`` on a file, and returns the address."""
    options = ["--host", "127.0.0.1", "--no-open", "--no-check-version", "--production"]
    with ExitStack() as servers:
        yield lambda file: servers.enter_context(
            running(["solara", "run", file, *options], tmp_path / "log.txt")
        )


class Tab:
    """A browser tab, with the moves that a user makes in it."""

    def __init__(self, page):
        self.page = page
        self.status = page.locator(".evac-status")
        self.message = page.locator(".evac-message").first

    def click(self, name):
        self.page.get_by_role("button", name=name, exact=True).first.click()

    def go_to(self, name):
        self.page.get_by_role("tab", name=name).click()

    def pick(self, menu, option):
        self.page.locator(".v-select", has=self.page.locator(f"label:text-is('{menu}')")).click()
        self.page.get_by_role("option", name=option, exact=True).click()

    def choose(self, scenario):
        """The canvas changes before the settings do, so this also waits for the old settings to go."""
        seed = self.page.get_by_label("Seed", exact=True).element_handle()
        self.pick("Scenario", scenario)
        self.page.wait_for_function("(field) => !field.isConnected", arg=seed)
        self.page.locator(".evac-heading", has_text=scenario).wait_for(state="attached")

    def on_screen(self, *point):
        """Where a point of the drawing is on the page."""
        self.page.wait_for_selector(".evac-editor:not([aria-busy]) .evac-sheet canvas")
        return self.page.locator(".evac-editor").evaluate(
            """async ({ board }, [x, y]) => {
                for (let i = 0; i < 2; i++) await new Promise(requestAnimationFrame);
                const { left, top } = board.stage.content.getBoundingClientRect();
                const [x0, y0] = board.editor.origin;
                const pixel = board.stage.getAbsoluteTransform().point({ x: x - x0, y: y0 - y });
                return [left + pixel.x, top + pixel.y];
            }""",
            point,
        )

    def draw(self, tool, start, end=None):
        """Take a tool, and click or drag. Points are in metres."""
        if tool:
            self.page.locator(".evac-editor .evac-toolbar").get_by_role(
                "button", name=tool, exact=True
            ).click()
        self.page.mouse.move(*self.on_screen(*start))
        self.page.mouse.down()
        if end:
            self.page.mouse.move(*self.on_screen(*end), steps=4)
        self.page.mouse.up()
        self.on_screen(*start)

    def scenario(self):
        """The downloaded file, as the command line reads it."""
        import mesa_evac as evac

        self.go_to("Save")
        return evac.Scenario.read("s.toml", {"s.toml": self.download("Scenario (TOML)")})

    def enter(self, label, text):
        field = self.page.get_by_label(label, exact=True).locator("visible=true").first
        field.fill(text)
        field.blur()

    def upload(self, **files):
        given = [{"name": name, "mimeType": "text/plain", "buffer": data} for name, data in files.items()]
        self.page.set_input_files("input[type=file]", given)

    def download(self, name):
        with self.page.expect_download() as download:
            self.click(name)
        return Path(download.value.path()).read_bytes()

    def play_to_end(self, panes=1):
        """Returns each pane's last words."""
        self.page.get_by_label("Speed", exact=True).select_option("100")
        self.click("Play")
        endings = self.page.locator(".evac-ending", has_text="Ended")
        endings.nth(panes - 1).wait_for()
        return endings.all_text_contents()

    def people_pixels(self):
        """How many pixels the people cover, and the mean x and y of those, once they have been drawn."""
        return self.page.locator(".evac-crowd").first.evaluate(
            """async (canvas) => {
                for (let i = 0; i < 2; i++) await new Promise(requestAnimationFrame);
                const { width, height } = canvas;
                const { data } = canvas.getContext("2d").getImageData(0, 0, width, height);
                let [count, x, y] = [0, 0, 0];
                for (let i = 0; i < data.length / 4; i++) {
                    const cover = data[4 * i + 3] / 255;
                    count += cover;
                    x += cover * (i % width);
                    y += cover * Math.floor(i / width);
                }
                return [count, x / count, y / count];
            }"""
        )


@pytest.fixture
def open_tab(browser):
    """Opens tabs of one browser window. The test fails if any logs an error or asks another host."""
    context = browser.new_context(viewport={"width": 1366, "height": 700})
    context.set_default_timeout(PATIENCE)
    faults = []

    def refuse(route):
        faults.append(f"asked for {route.request.url}")
        route.abort()

    context.route(re.compile(r"^https?://(?!127\.0\.0\.1:)"), refuse)
    context.on(
        "console", lambda entry: entry.type == "error" and faults.append(f"{entry.text} {entry.location}")
    )
    context.on("weberror", lambda error: faults.append(str(error.error)))

    def open_at(address):
        page = context.new_page()
        page.goto(address)
        page.locator(".evac-status", has_text="inside").first.wait_for()
        return Tab(page)

    yield open_at
    for page in context.pages:
        page.goto("about:blank")  # which tells the server that the tab is gone
    context.close()
    assert not faults


@pytest.fixture
def tab(app, open_tab):
    return open_tab(app)


@pytest.fixture
def expect(browser):
    from playwright.sync_api import expect

    return expect
