"""The app in headless Chromium. Every test also fails on an error in the console."""

import io
import math
import re
import time
import zipfile
from pathlib import Path

import pandas as pd
import pytest
from PIL import Image

import mesa_evac as evac

ROOM = b"POLYGON ((0 0, 10 0, 10 6, 0 6, 0 0))"
MARKUP = "<img src=x onerror=alert(1)>{{1+1}}"
ONE_PERSON = f"""
[plan]
wkt = "{ROOM.decode()}"
[[exits]]
name = "{MARKUP}"
wkt = "LINESTRING (10 2, 10 4)"
[[groups]]
positions = [[5, 3]]
radius = 0.5
""".encode()
THREAD_LISTER = """
import pathlib, threading, time

def watch(flag=pathlib.Path("working")):
    while not time.sleep(0.1):
        working = any(thread.name == "mesa_evac job" for thread in threading.enumerate())
        flag.touch() if working else flag.unlink(missing_ok=True)

threading.Thread(target=watch, daemon=True).start()
"""


def test_every_preset_draws_moves_and_plots(tab, expect):
    for title, people in {
        "Limited view": "80",
        "Competitive egress": "192",
        "Floor field": "1,534",
        "Dark corridor": "1,000",
        "An office floor": "150",
        "A school with stairs": "200",
        "Two doors": "225",
    }.items():
        tab.choose(title)
        expect(tab.status).to_contain_text(f"0 out · {people} inside")
        start = tab.people_pixels()
        assert start[0] > 1000, title
        tab.click("Play")
        expect(tab.status).not_to_contain_text(" 0 out")
        tab.click("Pause")
        assert tab.people_pixels()[1:] != start[1:], title
        expect(tab.page.locator(".evac-chart").first).to_contain_text("People out")


def test_a_slider_changes_the_outcome_to_that_of_python(tab, expect):
    tab.choose("Floor field")
    tab.enter("People", "200")
    expect(tab.status).to_contain_text("200 inside")
    narrow = tab.play_to_end()
    slider = tab.page.locator("[data-name=exit_width] .v-slider")
    slider.click(position={"x": slider.bounding_box()["width"] - 2, "y": 10})
    expect(tab.page.get_by_label("Exit width (cells)")).to_have_value("5")
    expect(tab.status).to_contain_text("200 inside")
    wide = tab.play_to_end()
    assert narrow != wide
    for shown, width in ((narrow, 2), (wide, 5)):
        reason = evac.FloorFieldRoom(people=200, exit_width=width, run_seed=1).run().summary["reason"]
        assert shown == [f"Ended: {reason}."]


def test_step_reset_seed_and_bad_values(tab, expect):
    tab.choose("Limited view")
    start = tab.people_pixels()
    for _ in range(3):
        tab.click("Step")
    expect(tab.status).to_contain_text("0.3 s")
    tab.click("Reset")
    expect(tab.status).to_contain_text("0.0 s")
    assert tab.people_pixels() == pytest.approx(start, abs=1)
    for text, complaint in (("7", "from 0 to 1"), ("many", "must be a number")):
        tab.enter("Informed share", text)
        expect(tab.message).to_contain_text(complaint)
        expect(tab.page.get_by_label("Informed share")).to_have_value("0.1")
    tab.enter("Seed", "2")
    expect(tab.message).to_be_hidden()
    assert tab.people_pixels() != pytest.approx(start, abs=1)
    tab.page.get_by_role("button", name="Talk and memory").click()
    expect(tab.page.locator("[data-name=herding]")).to_be_visible()
    tab.page.get_by_label("more settings").fill("limit time")
    expect(tab.page.locator("[data-name=herding]")).to_be_hidden()
    tab.enter("Time limit (s)", "2")
    expect(tab.page.get_by_role("button", name="Defaults")).to_be_enabled()
    assert "time limit of 2.0 s" in tab.play_to_end()[0]


def test_two_variants_run_on_one_seed(tab, expect):
    tab.choose("Limited view")
    tab.page.get_by_text("Compare two variants").click()
    expect(tab.page.locator(".evac-heading strong")).to_have_text(
        ["A: communication on", "B: communication off"]
    )
    runs = [evac.LimitedViewHall(communication=talk, run_seed=1).run() for talk in (True, False)]
    assert tab.play_to_end(panes=2) == [f"Ended: {run.summary['reason']}." for run in runs]


def test_true_size_zoom_pan_and_the_card_with_text_that_stays_text(tab, expect):
    tab.upload(**{f"{MARKUP}.toml": ONE_PERSON})
    expect(tab.status).to_contain_text("1 inside")
    box = tab.page.locator(".evac-crowd").bounding_box()
    area, x, y = tab.people_pixels()
    metre = min((box["width"] - 110) / 10, (box["height"] - 64) / 6)
    assert area == pytest.approx(math.pi * (0.5 * metre) ** 2, rel=0.03)
    tab.click("Zoom in")
    assert tab.people_pixels()[0] == pytest.approx(area * 1.5**2, rel=0.03)
    tab.click("Fit")
    mouse = tab.page.mouse
    mouse.move(box["x"] + x, box["y"] + y)
    mouse.down()
    mouse.move(box["x"] + x + 60, box["y"] + y, steps=3)
    mouse.up()
    assert tab.people_pixels()[1] == pytest.approx(x + 60, abs=1)
    mouse.click(box["x"] + x + 60, box["y"] + y)
    expect(tab.page.locator(".evac-card")).to_contain_text(f"{MARKUP} (knew from the start)")
    tab.page.get_by_label("Colour", exact=True).select_option("exit")
    expect(tab.page.locator(".evac-pane .evac-legend")).to_contain_text(MARKUP)
    expect(tab.page.locator(".v-select").first).to_contain_text(MARKUP)
    tab.upload(**{"bad.toml": f'"{MARKUP}" = 1\nmodel = "two-doors"'.encode()})
    expect(tab.message).to_contain_text(MARKUP)
    assert tab.page.locator("img[src=x]").count() == 0


def test_upload_place_an_exit_and_download(tab, expect, tmp_path):
    tab.upload(**{"huge.wkt": bytes(10_500_000)})
    expect(tab.message).to_contain_text("the limit is 10 MB")
    tab.upload(**{"room.wkt": ROOM})
    expect(tab.message).to_contain_text("no exit yet")
    tab.draw(None, (10, 3))
    tab.go_to("Watch")
    expect(tab.status).to_contain_text("100 inside")
    tab.click("Play")
    expect(tab.status).not_to_contain_text(" 0 out")
    tab.go_to("Save")
    expect(tab.page.locator(".evac-play")).to_have_text("Play")

    zipfile.ZipFile(io.BytesIO(tab.download("Results (ZIP)"))).extractall(tmp_path / "run")
    saved = evac.Result.load(tmp_path / "run")
    assert saved.plan.exits["exit 1"].bounds == pytest.approx((10, 2.4, 10, 3.6), abs=0.05)
    expect(tab.status).to_contain_text(f"{saved.summary['time']:.1f} s · {saved.summary['evacuated']} out")
    script = {}
    exec(tab.download("Python script"), script)
    assert script["model"].summary == saved.summary
    again = evac.Scenario.read("s.toml", {"s.toml": tab.download("Scenario (TOML)")})().run()
    assert again.passages["time"].head(len(saved.passages)).tolist() == pytest.approx(
        saved.passages["time"].tolist()
    )
    assert Image.open(io.BytesIO(tab.download("Film (GIF)"))).n_frames > 1


def test_a_sweep_plots_and_can_be_cancelled(tab, expect):
    tab.choose("Floor field")
    tab.enter("People", "60")
    expect(tab.status).to_contain_text("60 inside")
    tab.go_to("Sweep")
    tab.enter("Runs a value", "2")
    tab.enter("Values, with commas", "1:2:1, 4, 8")
    tab.click("Run sweep")
    expect(tab.page.get_by_alt_text("Means with error bars")).to_be_visible()
    table = pd.read_csv(io.BytesIO(tab.download("Table (CSV)")))
    assert table["exit_width"].tolist() == [1, 1, 2, 2, 4, 4, 8, 8]
    assert table["time"][0] == evac.FloorFieldRoom(people=60, exit_width=1, run_seed=1).run().summary["time"]
    tab.enter("People", "70")
    expect(tab.page.get_by_text("The settings have changed since this sweep")).to_be_visible()
    tab.pick("Scenario", "Two doors")
    expect(tab.page.get_by_label("Values, with commas")).to_have_value("0, 1, 3, 6")
    tab.enter("Runs a value", "50")
    tab.click("Run sweep")
    expect(tab.page.locator(".evac-progress")).to_contain_text(re.compile(r"[1-9]\d* of 200 runs"))
    tab.click("Cancel")
    expect(tab.page.get_by_text(re.compile(r"cancelled after \d+ of 200"))).to_be_visible()


def test_two_tabs_play_their_own_models_at_once(app, open_tab, expect):
    tabs = [open_tab(app), open_tab(app)]
    for tab, people in zip(tabs, (80, 100), strict=True):
        tab.enter("People", str(people))
        expect(tab.status).to_contain_text(f"{people} inside")
        tab.page.get_by_label("Speed", exact=True).select_option("10")
    for tab in tabs:
        tab.click("Play")
    for tab, people in zip(tabs, (80, 100), strict=True):
        reason = evac.TwoDoorRoom(people=people, run_seed=1).run().summary["reason"]
        expect(tab.page.locator(".evac-ending")).to_have_text(f"Ended: {reason}.")


def test_solara_run_opens_the_app_and_closing_a_tab_ends_its_sweep(solara_run, open_tab, expect, tmp_path):
    app = (Path(__file__).parents[2] / "server" / "app.py").read_text()
    (tmp_path / "app.py").write_text(app + THREAD_LISTER)
    tab = open_tab(solara_run(tmp_path / "app.py"))
    tab.choose("Dark corridor")
    tab.go_to("Sweep")
    tab.enter("Time limit (updates)", "1e9")  # hours
    tab.click("Run sweep")
    expect(tab.page.locator(".evac-progress")).to_contain_text("runs")

    def wait_until(working):
        deadline = time.monotonic() + 60
        while (tmp_path / "working").exists() != working:
            assert time.monotonic() < deadline
            time.sleep(0.1)

    wait_until(working=True)
    with tab.page.expect_event("close"):
        tab.page.close(run_before_unload=True)
    wait_until(working=False)


def test_a_subclass_in_solaraviz_and_in_the_notebook_view(solara_run, open_tab, expect, tmp_path):
    (tmp_path / "mine.py").write_text("""
import solara
from mesa.visualization import SolaraViz
import mesa_evac as evac
from mesa_evac.viz import CrowdComponent, CrowdView

class Mine(evac.LimitedViewHall):
    pass

@solara.component
def Viz():
    model = solara.use_memo(lambda: Mine(people=30, run_seed=1), [])
    return SolaraViz(model, components=[CrowdComponent], model_params={"people": 12})

@solara.component
def View():
    return solara.Column(children=[solara.use_memo(lambda: CrowdView(Mine(people=9, run_seed=1)), [])])

routes = [solara.Route("/", component=Viz), solara.Route("view", component=View)]
""")
    address = solara_run(tmp_path / "mine.py")
    tab = open_tab(address)
    start = tab.people_pixels()
    tab.click("Step")
    expect(tab.status).to_have_text("0.1 s · 0 out · 30 inside")
    assert start[0] > 100 and tab.people_pixels() != start
    tab.click("Reset")
    expect(tab.status).to_have_text("0.0 s · 0 out · 12 inside")

    tab = open_tab(f"{address}/view")
    assert tab.play_to_end() == [
        f"Ended: {evac.LimitedViewHall(people=9, run_seed=1).run().summary['reason']}."
    ]
    tab.click("Reset")
    expect(tab.status).to_have_text("0.0 s · 0 out · 9 inside")
