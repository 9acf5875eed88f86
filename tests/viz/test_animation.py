import shutil
import subprocess

import numpy as np
import pytest
from PIL import Image, ImageSequence

import mesa_evac as evac
from mesa_evac.viz import save_animation


@pytest.fixture(scope="module")
def walk():
    """One person walks east for about four seconds, to an exit whose name is not valid mathematics."""
    plan = evac.FloorPlan("POLYGON ((0 0, 6 0, 6 3, 0 3, 0 0))", {r"$\x$": "LINESTRING (6 1, 6 2)"})
    return evac.SocialForceModel(plan, [{"positions": [(1, 1.5)]}], desired_speed=1.4, run_seed=1).run(fps=2)


def test_a_gif_of_a_saved_run_shows_the_walk_in_real_time(walk, tmp_path):
    saved = evac.Result.load(walk.save(tmp_path / "run"))
    with Image.open(save_animation(saved, tmp_path / "walk.gif", colour_by="exit")) as film:
        frames = [np.asarray(frame.convert("RGB"), int) for frame in ImageSequence.Iterator(film)]
        assert film.info["duration"] == 500
    assert len(frames) == walk.trajectories["frame"].nunique()
    blue = [(np.abs(frame - (0x00, 0x72, 0xB2)).max(axis=2) < 20) for frame in frames]
    places = [np.argwhere(mask & ~blue[0])[:, 1].mean() for mask in blue[2:-1]]
    assert (np.diff(places) > 40).all()


@pytest.mark.skipif(not shutil.which("ffprobe"), reason="needs ffmpeg")
def test_an_mp4_lasts_as_long_as_the_speed_says(walk, tmp_path):
    film = save_animation(walk, tmp_path / "-walk.mp4", speed=2)
    probe = ["ffprobe", "-v", "error", "-show_entries", "format=duration", "-of", "csv=p=0", film]
    assert float(subprocess.check_output(probe)) == pytest.approx(len(walk.trajectories) / 2 / 2, abs=0.05)


@pytest.mark.parametrize(
    "model",
    [
        lambda: evac.LimitedViewHall(people=20, time_limit=2, run_seed=1),
        lambda: evac.CompetitiveEgress(people=12, room_size=3, time_limit=2, run_seed=1),
        lambda: evac.FloorFieldRoom(people=20, length=9, width=6, time_limit=2, run_seed=1),
        lambda: evac.DarkCorridor(people=20, side=7, time_limit=2, run_seed=1),
    ],
)
def test_every_model_can_be_filmed(model, tmp_path):
    with Image.open(save_animation(model().run(fps=1), tmp_path / "run.gif")) as film:
        assert film.n_frames == 3


def test_refusals_leave_files_alone(walk, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", "")
    (tmp_path / "old.gif").write_text("mine")
    unrecorded = evac.FloorFieldRoom(people=2, length=4, width=4).run()
    for result, name, options, complaint in [
        (walk, "old.gif", {}, "overwrite=True"),
        (unrecorded, "old.gif", {"overwrite": True}, "fps=10"),
        (walk, "a.avi", {}, ".gif or .mp4"),
        (walk, "a.mp4", {}, "ffmpeg"),
        (walk, "a.gif", {"speed": 0}, "above 0"),
        (walk, "a.gif", {"colour_by": "sped"}, "Did you mean 'speed'"),
        (walk, "nowhere/a.gif", {}, "cannot save"),
    ]:
        with pytest.raises(evac.InputError, match=complaint):
            save_animation(result, tmp_path / name, **options)
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("old.gif", "mine")]
