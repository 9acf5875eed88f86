"""Drawing, replaying, comparing, sharing and a model of one's own, in headless Chromium."""

import io
import re

import pytest
from PIL import Image

OWN = """
import mesa_evac as evac

class Cautious(evac.UninformedPedestrian):
    comfort = evac.Parameter(5)
    unease = evac.State(0.0)

    def step(self):
        self.unease = max(len(self.within(2)) - self.comfort, 0)

def uneasy(model):
    return sum(getattr(agent, "unease", 0) > 0 for agent in model.agents)

plan = evac.FloorPlan("POLYGON ((0 0, 10 0, 10 6, 0 6, 0 0))", {"east": "LINESTRING (10 2, 10 4)"})
groups = [{"name": "host", "positions": [(5, 3)], "agent_class": Cautious}, {"count": 19}]
model = evac.SocialForceModel(plan, groups, model_reporters={"uneasy": uneasy})
"""


def watched_at(tab, x, y, size, pane=0):
    """Where a point of a plan of this size is on the page, under Watch."""
    tab.people_pixels()
    box = tab.page.locator(".evac-crowd").nth(pane).bounding_box()
    metre = min((box["width"] - 110) / size[0], (box["height"] - 64) / size[1])
    return (
        box["x"] + box["width"] / 2 + (x - size[0] / 2) * metre,
        box["y"] + box["height"] / 2 - 4 - (y - size[1] / 2) * metre,
    )


def test_draw_run_add_a_pillar_compare_and_send_the_link(tab, open_tab, expect):
    tab.choose("A blank room")
    tab.draw(None, (12, 4))
    tab.draw("People", (1, 1), (5, 5))
    tab.enter("People here", "25")
    tab.go_to("Watch")
    expect(tab.status).to_contain_text("25 inside")
    (first,) = tab.play_to_end()
    expect(tab.page.locator(".evac-pane .evac-legend")).to_contain_text(re.compile("queueing.*exit 1: 25"))
    assert tab.people_pixels()[0] > 1000  # the paths
    tab.go_to("Draw")
    tab.draw("Pillar", (10.6, 4))
    tab.go_to("Watch")
    tab.click("Compare with the last run")
    expect(tab.page.locator(".evac-heading strong").last).to_have_text("B: with pillar 1")
    endings = tab.play_to_end(panes=2)
    assert endings[0] == first != endings[1]
    tab.click("Is it chance?")
    expect(tab.page.locator(".evac-verdict")).to_contain_text(re.compile(r"20 pairs.*95 % interval from"))
    tab.click("Copy link")
    expect(tab.page.get_by_label("The link")).to_be_in_viewport(ratio=1)
    student = open_tab(tab.page.get_by_label("The link").input_value())
    assert student.play_to_end(panes=2) == endings
    student.click("Unpin A")
    assert f"Ended: {student.scenario()().run().summary['reason']}." == endings[1]


def test_things_are_dragged_sized_deleted_and_brought_back(tab, expect):
    tab.choose("A blank room")
    tab.draw(None, (12, 4))
    tab.enter("Length (m)", "2")
    tab.draw("Wall", (6.03, 0.05), (5.96, 8.04))
    expect(tab.page.locator(".evac-editor")).to_have_js_property(
        "board.editor.state.faults.cut_off.length", 1
    )
    tab.draw("Doorway", (6, 2))
    tab.draw("Pillar", (1, 1), (3, 2))
    tab.draw(None, (2, 1.5), (2, 5.5))
    tab.draw(None, (3, 6), (4, 7))
    expect(tab.page.get_by_label("Width (m)", exact=True)).to_have_value("3")
    tab.draw("Sign", (8, 7))
    tab.draw("Smoke", (11, 1))
    tab.page.keyboard.press("Delete")
    tab.page.keyboard.press("Control+z")
    tab.draw("Select", (9, 2))
    tab.draw(None, (6, 8), (6, 9))
    tab.click("Undo")
    tab.draw(None, (12, 8), (13, 8))
    tab.draw("Stairs", (0, 3))
    tab.click("Undo")
    tab.click("Redo")
    tab.page.get_by_label("Storey").select_option("floor 1")
    tab.draw("People", (8, 2), (10, 4))
    scenario = tab.scenario()
    ground, given = scenario.plan.storeys["ground"], scenario.parameters
    assert ground.exits["exit 1"].bounds == pytest.approx((13, 3, 13, 5))
    assert ground.walkable.area == pytest.approx(13 * 8 - 7 * 0.2 - 3 * 2)
    assert (given.signs[0].position, given.smoke.source) == ((8, 7), (11, 1))
    assert scenario().run().summary["exits"] == {"exit 1": 6} and scenario.groups[0].storey == "floor 1"


def test_a_new_exit_asks_who_knows_it_and_edits_outlast_a_reload(tab, expect):
    tab.choose("An office floor")
    tab.go_to("Draw")
    tab.draw("Exit", (32, 3))
    question = tab.page.locator(".evac-question")
    expect(question).to_contain_text("Who knows this exit?")
    question.get_by_label("guests").check()
    expect(question).to_have_count(0)
    tab.choose("Two doors")
    tab.enter("People", "49")
    expect(tab.status).to_contain_text("49 inside")
    tab.draw("Exit", (-2, 9), (-2, 11))
    expect(tab.message).to_contain_text("off the plan")
    tab.page.wait_for_timeout(300)
    tab.page.reload()
    expect(tab.message).to_contain_text("off the plan")
    tab.choose("An office floor")
    assert tab.scenario().groups[2].known_exits == ("main", "exit 1")


def test_a_picture_is_shown_and_gets_its_scale_from_two_clicks(tab, expect):
    picture = Image.new("RGB", (220, 140), "black")
    picture.paste("white", (10, 10, 210, 130))
    picture.save(data := io.BytesIO(), "png")
    tab.upload(**{"floor.png": data.getvalue()})
    expect(tab.message).to_contain_text("no scale yet")
    for x in (10, 210):
        tab.draw(None, (x, 70))
    tab.enter("Real length (m)", "10")
    expect(tab.message).to_contain_text("no exit yet")
    tab.draw(None, (10.5, 3))
    expect(tab.message).to_be_hidden()
    assert tab.scenario().plan.walkable.area == pytest.approx(60, rel=0.02)


def test_a_door_is_shut_and_a_setting_changed_in_mid_run_and_the_timeline_goes_back(tab, expect):
    tab.choose("An office floor")
    tab.page.get_by_label("Trails").check()
    tab.page.get_by_label("Map", exact=True).select_option("density")
    for _ in range(9):
        tab.click("Step")
    expect(tab.status).to_contain_text("0.9 s")
    then = tab.people_pixels()
    tab.click("Step")
    expect(tab.status).to_contain_text("1.0 s")
    tab.page.mouse.click(*watched_at(tab, 0, 8.2, (32, 15)))
    tab.enter("Desired speed (m/s)", "2")
    expect(tab.page.locator(".evac-events")).to_contain_text(
        re.compile("At 1 s: west shuts.*At 1 s: desired speed 2")
    )
    tab.click("Back")
    expect(tab.status).to_contain_text("0.9 s")
    assert tab.people_pixels() == pytest.approx(then, rel=0.02)
    (ending,) = tab.play_to_end()
    tab.page.get_by_label("Timeline").fill("400")
    expect(tab.page.locator(".evac-ending")).to_be_hidden()
    expect(tab.status).not_to_contain_text(" 0 inside")
    summary = tab.scenario()().run().summary
    assert ending == f"Ended: {summary['reason']}." and summary["exits"]["west"] == 0
    tab.go_to("Watch")


def test_on_a_phone_the_runs_come_first_with_their_titles(tab, expect):
    tab.choose("Limited view")
    tab.page.get_by_text("Compare two variants").click()
    titles = tab.page.locator(".evac-heading strong")
    expect(titles).to_have_count(2)
    tab.page.set_viewport_size({"width": 390, "height": 844})
    tab.page.locator(".evac-app").evaluate("(app) => app.scrollTo(0, 0)")
    for title in titles.all():
        expect(title).to_be_in_viewport(ratio=1)
        assert title.evaluate("(node) => node.scrollWidth <= node.clientWidth && node.clientWidth > 100")
    assert tab.page.locator(".evac-app").evaluate("(app) => app.scrollWidth") == 390


def test_a_model_of_ones_own_is_served_and_follows_its_file(serve, open_tab, expect, tmp_path):
    (file := tmp_path / "mine.py").write_text(OWN)
    tab = open_tab(serve(file))
    expect(tab.page.locator(".evac-chart").last).to_contain_text("uneasy")
    tab.enter("Comfort", "0")
    expect(tab.page.get_by_role("button", name="Defaults")).to_be_enabled()
    tab.page.get_by_label("Colour", exact=True).select_option("class")
    expect(tab.page.locator(".evac-pane .evac-legend")).to_contain_text("Cautious")
    tab.click("Step")
    tab.page.mouse.click(*watched_at(tab, 5, 3, (10, 6)))
    expect(tab.page.locator(".evac-card")).to_contain_text(re.compile("Cautious.*host.*Unease[1-9]"))
    file.write_text(OWN.replace("19", "9").replace("self.comfort, 0)", "self.comfort, 0) / self.comfort"))
    expect(tab.status).to_contain_text("10 inside")
    tab.click("Step")
    expect(tab.page.locator(".evac-error")).to_contain_text("mine.py, line 9: ZeroDivisionError")
    file.write_text(OWN.replace("import mesa_evac", "import mesa_evak"))
    expect(tab.message).to_contain_text("mine.py, line 2: ModuleNotFoundError")
    file.write_text(OWN)
    expect(tab.message).to_be_hidden()
    expect(tab.status).to_contain_text("20 inside")
    tab.page.get_by_label("Colour", exact=True).select_option("unease")
    tab.click("Step")
