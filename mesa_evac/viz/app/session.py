"""What one browser tab can do. Tabs share only the gallery."""

from __future__ import annotations

import secrets
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import wraps
from typing import Any

from mesa_evac.errors import InputError, shorten
from mesa_evac.viz import insight
from mesa_evac.viz.app import gallery, link
from mesa_evac.viz.app.address import LONGEST_LINK, LONGEST_STORED, Address
from mesa_evac.viz.app.bench import Bench
from mesa_evac.viz.app.chance import plan_pairs
from mesa_evac.viz.app.draw.edits import EDITS
from mesa_evac.viz.app.editor import Editor, drawn
from mesa_evac.viz.app.gallery import Exhibit, Served
from mesa_evac.viz.app.job import Job
from mesa_evac.viz.app.knobs import Knob, head_count
from mesa_evac.viz.app.setup import MAX_PEOPLE, Setup
from mesa_evac.viz.app.transfer import Transfer, check_upload
from mesa_evac.viz.app.uploads import Upload
from mesa_evac.viz.stage import explain

TABS = WATCH, DRAW, SWEEP, SAVE = "Watch", "Draw", "Sweep", "Save"
_NO_SCALE = "This picture has no scale yet. Click two points whose distance you know."


def action(method: Callable[..., None]) -> Callable[..., None]:
    """Something that the viewer does. If it fails, the page says why and all stays as it was."""

    @wraps(method)
    def guarded(session: Session, *arguments: Any) -> None:
        session.refusal, session.stage._busy = "", "Working…"
        try:
            with session.stage._compiling():
                method(session, *arguments)
        except Exception as error:
            session.refusal = explain(error)
            session.refusals += 1
        session.stage._busy = ""
        session._publish()
        session.on_change()

    return guarded


class Session:
    """
    Attributes:
        exhibits: The gallery's, and then the last upload.
        refusals: Rises with each refused value, so that the controls go back to what holds.
        job, pairs: The sweep or the film, and the question of chance.
    """

    def __init__(
        self,
        exhibits: Sequence[Exhibit],
        on_change: Callable[[], object] = bool,
        served: Served | None = None,
    ) -> None:
        self.on_change, self._served = on_change, served
        self._own, self._script_error = served.current() if served else (None, "")
        self._gallery = [*([self._own] if self._own else []), *exhibits]
        self._kept: dict[str, Setup] = {}
        self._uploaded: list[Exhibit] = []
        self._subjects = 0
        self.bench = Bench(
            Setup.first(self._gallery[0]), max(MAX_PEOPLE, head_count(self._gallery[0].scenario))
        )
        self.tab, self.refusal, self.refusals = WATCH, "", 0
        self.uploads: Upload | None = None
        self.job, self.pairs = Job(on_change), Job(on_change)
        self.transfer = Transfer(self.upload, self.refuse)
        self.editor = Editor(self.edit)
        self.address = Address(self._hear, polls=served is not None)
        self.stage = self.bench.stage
        self.stage._on_reset, self.stage._on_pause, self.stage._on_door = self.reset, on_change, self.swing

    def close(self) -> None:
        self.on_change = self.job.on_change = self.pairs.on_change = bool
        for job in (self.job, self.pairs):
            job.cancel()
        for widget in (self.stage, self.transfer, self.editor, self.address):
            widget.close()

    @property
    def setup(self) -> Setup:
        return self.bench.setup

    @property
    def exhibits(self) -> list[Exhibit]:
        return [*self._gallery, *self._uploaded]

    @property
    def knobs(self) -> list[dict[str, Knob]]:
        """As they are at the moment on screen."""
        return (
            self.setup.knobs_at(self.bench.now) if self.bench.now and self.setup.events else self.setup.knobs
        )

    @property
    def message(self) -> str:
        unscaled = _NO_SCALE if self.uploads and self.uploads.needs_scale else ""
        return self.refusal or unscaled or self._script_error or str(self.bench.fault or "")

    @property
    def compared(self) -> tuple[Setup | None, Setup]:
        return self.bench.pinned, self.setup

    @action
    def do(self, deed: Callable[[], object]) -> None:
        deed()

    @action
    def refuse(self, message: str) -> None:
        raise InputError(message)

    @action
    def go_to(self, tab: str) -> None:
        self.tab = tab

    @action
    def choose(self, index: int) -> None:
        exhibit = self.exhibits[index]
        kept = self.setup if exhibit is self.setup.exhibit else self._kept.get(exhibit.title)
        self._open(kept if kept and kept.exhibit is exhibit else Setup.first(exhibit), self.bench.pinned)
        self.uploads = None

    @action
    def reset(self) -> None:
        self.bench.change(self.setup)

    @action
    def restore(self) -> None:
        self.bench.change(self.setup.replace(settings={}, events=Setup.first(self.setup.exhibit).events))

    @action
    def set(self, name: str, given: Any) -> None:
        """In mid-run it takes effect at once if it can, and else starts the run again."""
        knob, bench = self.knobs[0][name], self.bench
        if given == knob.text and given:
            return
        value, is_varied = knob.read(given), (self.setup.variant or [""])[0] == name
        if (
            bench.is_under_way
            and value is not None
            and not is_varied
            and insight.can_change(bench.models[0], name)
        ):
            bench.intervene(set={name: value})
        else:
            bench.change(self.setup.with_setting(name, value))

    @action
    def swing(self, pane: int, door: str) -> None:
        """Shut a door or an exit at the moment on screen, or open it."""
        if self.bench.pinned and pane == 0:
            raise InputError("A is pinned, and stays as it is. Click the door in B.")
        shown = self.stage._panes[pane]
        moment = shown.record.moments[shown.record.place(self.stage._cursor)]
        is_shut = self.bench.models[0].internals.world.number(door) in moment.shut
        self.bench.intervene(**{"open" if is_shut else "close": door})

    @action
    def drop_event(self, place: int, from_the_start: bool) -> None:
        """Its values can become settings."""
        events = list(self.setup.events)
        changes = events.pop(place).set
        setup = self.setup.replace(events=tuple(events))
        for name, value in changes.items() if from_the_start else ():
            setup = setup.with_setting(name, value)
        self.bench.change(setup)

    @action
    def set_seed(self, text: str | None = None) -> None:
        """Without a text, draw one."""
        text = str(secrets.randbelow(100_000)) if text is None else text.strip()
        if not text.isdecimal() or len(text) > 18:
            raise InputError(f"seed = {shorten(text)}: it must be a whole number of up to 18 digits.")
        self.bench.change(self.setup.replace(seed=int(text)))

    @action
    def set_model(self, name: str) -> None:
        people = {key: value for key, value in self.setup.settings.items() if key == "people"}
        self.bench.change(self.setup.replace(model=name, settings=people, variant=None))

    @action
    def compare(self, wanted: bool) -> None:
        offered, knobs = self.setup.exhibit.variant, self.setup.knobs[0]
        if offered[0] not in knobs:
            offered = "people", head_count(self.setup.scenarios[0]) // 2
        self.bench.change(self.setup.replace(variant=offered if wanted else None))

    @action
    def vary(self, name: str) -> None:
        """Let B differ in this parameter: a switch is flipped, a number waits to be changed."""
        knob = self.setup.knobs[0][name]
        value = knob.declared.default if knob.varies else knob.value
        self.bench.change(self.setup.replace(variant=(name, not value if knob.is_switch else value)))

    @action
    def set_variant(self, name: str, given: Any) -> None:
        self.bench.change(self.setup.replace(variant=(name, self.setup.knobs[1][name].read(given))))

    @action
    def pin(self, setup: Setup | None) -> None:
        self.bench.pin(setup)

    @action
    def ask_chance(self) -> None:
        self.pairs.start(plan_pairs(self.bench.cases, self.setup.exhibit.sweep_limit, self.compared))

    @action
    def edit(self, message: Mapping[str, Any]) -> None:
        """What the Draw tab asks for."""
        kind, details = message["type"], {key: value for key, value in message.items() if key != "type"}
        if kind in ("undo", "redo"):
            self.bench.undo(back=kind == "undo")
        elif kind == "discard":
            self.bench.change(Setup.first(self.setup.exhibit), lenient=True)
        elif kind == "scale" and self.uploads:
            self._check_nothing_is_drawn()
            self._read(self.uploads.with_scale(**details))
        else:
            self.bench.change(self.setup.redrawn(EDITS[kind](self.setup.sketch, **details)), lenient=True)

    @action
    def upload(self, files: Mapping[str, bytes]) -> None:
        check_upload(files)
        self._read(Upload(dict(files)))

    @action
    def set_plan_key(self, key: str, text: str) -> None:
        if self.uploads:
            self._check_nothing_is_drawn()
            self._read(self.uploads.with_key(key, text))

    @action
    def follow(self, text: str, others: str) -> None:
        """Open a link. ``others`` has what was done to the other scenarios before the page was reloaded."""
        with suppress(InputError):  # the server may have had other scenarios then
            for setup in link.unpacked(others, self._gallery, len(self.exhibits) + 1) if others else ():
                self._kept[setup.exhibit.title] = setup
                self._note(setup.exhibit)
        try:
            if text:
                current, *pinned = link.unpacked(text, self._gallery, 2)
                self._open(current, pinned[0] if pinned else None)
        finally:
            if not self._subjects:
                self._open(self.setup, None)

    def _hear(self, message: Mapping[str, Any]) -> None:
        if message["type"] == "hello":
            self.follow(str(message["link"]), str(message["others"]))
        elif self._served and self._served.current() != (self._own, self._script_error):
            self._reload()

    @action
    def _reload(self) -> None:
        """The served file has been saved. The settings that it still has are kept."""
        assert self._served is not None
        before, (self._own, self._script_error) = self._own, self._served.current()
        if self._own is None or self._own is before:
            return
        self._gallery[: before is not None] = [self._own]
        if before is None or self.setup.exhibit is before:
            self._open(
                self.setup.carried_to(self._own) if before else Setup.first(self._own), self.bench.pinned
            )

    def _check_nothing_is_drawn(self) -> None:
        if self.uploads and self.setup.drawing and self.setup.exhibit.title == self.uploads.name:
            raise InputError("reading the file again would lose what you have drawn. Start over first.")

    def _read(self, upload: Upload) -> None:
        """A file that needs keys is held, so that they can be given."""
        if upload.picture or upload.keys:
            self.uploads = upload
        if upload.picture:
            self.tab, self._subjects = DRAW, self._subjects + 1
        if not upload.needs_scale:
            self._open(Setup.first(gallery.of_scenario(upload.scenario())), self.bench.pinned)
            self.uploads = upload

    def _open(self, setup: Setup, pinned: Setup | None) -> None:
        before = self.setup
        self.bench.open(setup, pinned)
        if self._subjects:
            self._kept[before.exhibit.title] = before
        self._subjects += 1
        self._note(setup.exhibit)
        if setup.base.plan is not None and not setup.base.plan.exits and self.bench.fault:
            self.tab = DRAW
        self.job.cancel()

    def _note(self, exhibit: Exhibit) -> None:
        if not any(each is exhibit for each in self._gallery):
            self._uploaded = [exhibit]

    def _publish(self) -> None:
        """Bring the address and the editor up to date."""
        if self._subjects:
            self.address._kept = self._to_keep()
        if self.tab == DRAW:
            self.editor.show(**self._to_draw())

    def _to_keep(self) -> dict[str, str]:
        others = [
            setup
            for setup in self._kept.values()
            if setup.exhibit is not self.setup.exhibit
            and any(each is setup.exhibit for each in self.exhibits)
        ]
        try:
            shown = link.packed([self.setup, *filter(None, [self.bench.pinned])], self._gallery)
        except InputError as error:
            return {"why": f"No link can hold this: {error}"}
        kept = {"shown": shown, "link": shown}
        with suppress(InputError):
            kept["others"] = link.packed(others, self._gallery) if others else ""
        if len(shown) > LONGEST_LINK:
            kept |= {
                "link": "",
                "why": "This plan is too large for a link. Send the scenario file from Save.",
            }
        return {key: text for key, text in kept.items() if len(text) <= LONGEST_STORED}

    def _to_draw(self) -> dict[str, Any]:
        bench, upload = self.bench, self.uploads
        state = {"subject": self._subjects, "picture": upload and upload.picture}
        if upload and upload.picture and (upload.needs_scale or self.setup.exhibit.title != upload.name):
            return state
        try:
            state |= drawn(self.setup, bench.fault)
        except InputError as error:
            return state | {"why": f"This cannot be drawn on: {error}"}
        people = head_count(self.setup.scenarios[0]) if bench.models else None
        return state | {"undo": bool(bench.past), "redo": bool(bench.future), "people": people}
