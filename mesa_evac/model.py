"""What all evacuation models share: parameters, seeds, the step, the end of a run and its result."""

from __future__ import annotations

import math
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any, ClassVar

import mesa
import numpy as np
import pandas as pd

from mesa_evac import _compat
from mesa_evac.behaviours.library import rules_of
from mesa_evac.behaviours.parameters import CHANGEABLE_RULE_PARAMETERS
from mesa_evac.building_model import BuildingModel
from mesa_evac.changing import OTHER_KEYWORDS, KeywordSignature
from mesa_evac.crowd.census import biography, people_table, with_storeys
from mesa_evac.crowd.changes import change_people
from mesa_evac.crowd.internals import Internals
from mesa_evac.crowd.member import Member
from mesa_evac.crowd.roster import Roster
from mesa_evac.crowd.state_log import StateLog
from mesa_evac.crowd.traits import CHANGEABLE
from mesa_evac.errors import InputError, shorten
from mesa_evac.geometry.plan import FloorPlan
from mesa_evac.group_input import resolve_groups
from mesa_evac.groups import Group
from mesa_evac.interrupts import held_interrupts
from mesa_evac.model_parameters import ModelParameters
from mesa_evac.results.collecting import OUTCOME, Collecting, agents_table, history_table, take_over
from mesa_evac.results.paths import PathSample
from mesa_evac.results.result import Result
from mesa_evac.results.trajectories import Frame, Recorder
from mesa_evac.seeds import RandomStreams, resolve_seed
from mesa_evac.world.clock import Clock
from mesa_evac.world.tables import building_tables

MAX_FPS = 1_000
_OTHER_AGENTS_FROM = 1_000_000_001
"""The first id of an agent that is not a person: beyond any that a person can get later."""

_compat.quieten_log()


class EvacuationModel(BuildingModel):
    """A Mesa model of people leaving a floor plan.

    Args:
        plan: Where it happens.
        groups: Who is there, as ``Group`` objects or dictionaries. Default: ``people`` people anywhere.
        run_seed: Fixes the run. It is drawn, and kept in ``model.run_seed``, if not given.
        rng: Mesa's name for a seed or generator. Given with ``run_seed``, the two are mixed.
        model_reporters: More model reporters for the DataCollector.
        agent_reporters: Agent reporters for the DataCollector.
        **kwargs: The parameters that ``Parameters`` declares, and those of the agent classes and rules.

    A kind of model implements ``_advance``, ``_frame``, ``people`` and ``remaining``.
    """

    Parameters: ClassVar[type[ModelParameters]] = ModelParameters
    name: ClassVar[str] = "evacuation"
    """What summaries, scenario files and the command line call this model."""
    time_unit: ClassVar[str] = "s"
    _moves_smoothly: ClassVar[bool] = True
    """Whether frames between two steps are interpolated, or hold the earlier step."""

    def __init__(
        self,
        plan: FloorPlan,
        groups: Sequence[Group | Mapping[str, Any]] | None = None,
        *,
        run_seed: int | None = None,
        rng: Any = None,
        model_reporters: Mapping[str, Any] | None = None,
        agent_reporters: Mapping[str, Any] | None = None,
        **kwargs: Any,
    ) -> None:
        self.run_seed = resolve_seed(run_seed, rng)
        super().__init__(rng=self.run_seed)
        _compat.drop_mesa_scenario(self)
        groups = list(groups) if isinstance(groups, Iterator) else groups
        self._take_parameters(kwargs, groups)
        if not isinstance(plan, FloorPlan):
            raise InputError(f"plan must be a FloorPlan, not {shorten(plan)}.")
        if not plan.exits:
            raise InputError("the plan has no exit. Add one: [[exits]] in a scenario, exits= in FloorPlan.")
        for one, other in plan.overlapping_exits:
            warnings.warn(
                f"exits {one!r} and {other!r} overlap, so their counts do not tell two doors apart. Draw one "
                "exit there.",
                stacklevel=4,
            )
        self.plan = plan
        self.groups = resolve_groups(groups, self.parameters, plan)
        self._timeline = Clock()
        self._make_world(plan)
        self._cut_off_since: float | None = None
        self._cut_off_checked = -math.inf
        self.outcome: str | None = None
        self.reason = ""
        self.evacuated = 0
        self._out_by_exit = [0] * len(plan.exits)
        self._passages: list[tuple[int, int, float]] = []
        self._streams = RandomStreams(self.run_seed)
        self._recorder: Recorder | None = None
        self._paths = PathSample(sum(group.count for group in self.groups))
        self._next_other_id = _OTHER_AGENTS_FROM
        self._idle_steps = self._unintended = 0
        self._state_log = StateLog()
        self._built_in_rows = Collecting(
            mesa.DataCollector({**self._reporters(), **(model_reporters or {})}, dict(agent_reporters or {}))
        )
        if not hasattr(self, "datacollector"):
            self.datacollector = self._built_in_rows.collector
        history = self._built_in_rows.collector.model_vars
        self.internals = Internals(
            self._joining,
            self._add_person,
            self._remove_person,
            history,
            self._new_roster(rules_of(self.parameters.social_rules)),
            self._world,
        )

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        cls.__signature__ = KeywordSignature()

    @classmethod
    def _read_parameters(cls, keywords: Mapping[str, Any]) -> Any:
        """The parameters among a constructor's keywords. Presets build their plan from them."""
        return cls.parameters_for(keywords)(
            **{k: value for k, value in keywords.items() if k not in OTHER_KEYWORDS}
        )

    @property
    def elapsed(self) -> float:
        """The simulated time."""
        return self._timeline.now

    @elapsed.setter
    def elapsed(self, time: float) -> None:
        self._timeline.now = time

    @property
    def people(self) -> int:
        """How many people take part, including those yet to arrive."""
        raise NotImplementedError

    @property
    def remaining(self) -> int:
        """How many have yet to leave, including those yet to arrive."""
        raise NotImplementedError

    @property
    def datacollector(self) -> Any:
        """Mesa's DataCollector. If you put your own here, the model fills it after each step."""
        return self._datacollector

    @datacollector.setter
    def datacollector(self, collector: Any) -> None:
        if collector is not getattr(self, "_datacollector", None):
            take_over(collector)
        self._datacollector = collector

    def register_agent(self, agent: Any) -> None:
        """Mesa calls this for each new agent. People then take their id from their row."""
        super().register_agent(agent)
        _compat.release(self)
        if not isinstance(agent, Member):
            agent.unique_id = self._next_other_id
            self._next_other_id += 1

    def stream(self, name: str) -> np.random.Generator:
        """The random stream of one decision. Drawing from it leaves all other streams alone."""
        return self._streams(name)

    def step(self) -> None:
        """Advance by one step, decide whether the run has ended, and record."""
        if self.outcome is not None:
            self._idle_steps += 1
            return
        if self.steps <= 1:
            self._paths.record(self.elapsed, self._frame())
        self._fire_events()
        self._advance()
        if ending := self._ending():
            self.outcome, self.reason = ending
            self.running = False
        if self._recorder is not None:
            self._recorder.record(self.elapsed, self._frame())
            self._log_states()
        if self._paths.is_due(self.steps) or not self.running:
            self._paths.record(self.elapsed, self._frame())
        self._built_in_rows(self)
        if self.datacollector not in (self._built_in_rows.collector, None):
            self.datacollector.collect(self)

    def run(self, fps: float | None = None, on_step: Callable[[Any], object] | None = None) -> Result:
        """Run to the end. With ``fps``, record trajectories. ``on_step(model)`` is called after each step.

        Ctrl-C lets the current step finish. ``result()`` then gives all that was simulated, and
        ``run()`` goes on from there.
        """
        if fps is not None:
            self.record(fps)
        with held_interrupts() as interrupts:
            while self.running and not interrupts:
                self.step()
                if on_step is not None:
                    on_step(self)
        return self.result()

    def record(self, fps: float) -> None:
        """Record trajectories from now on, for those who call ``step()`` themselves."""
        if isinstance(fps, bool) or not isinstance(fps, int | float | np.number) or not 0 < fps <= MAX_FPS:
            raise InputError(f"fps = {shorten(fps)}: it must be a number above 0 and at most {MAX_FPS}.")
        if self._recorder is None:
            self._recorder = Recorder(
                float(fps),
                self.elapsed,
                self._frame(),
                interpolate=self._moves_smoothly,
                true=self._world.true,
            )
            self._log_states()
        elif self._recorder.trajectories.fps != fps:
            raise InputError(
                f"fps = {fps}: this run is already recorded at {self._recorder.trajectories.fps:g}."
            )

    def snapshot(self) -> pd.DataFrame:
        """One row for each person inside now: ``id, x, y, orientation``, and what the model adds."""
        ids, position, orientation = self._frame()
        return pd.DataFrame({"id": ids, "x": position[:, 0], "y": position[:, 1], "orientation": orientation})

    @property
    def summary(self) -> dict[str, Any]:
        """The run so far, as in ``Result.summary``. Before the end, the outcome is ``interrupted``."""
        return {
            "model": self.name,
            "run_seed": self.run_seed,
            "people": self.people,
            "evacuated": self.evacuated,
            "remaining": self.remaining,
            "time": self._reported_time(),
            "outcome": self.outcome or "interrupted",
            "reason": self.reason or f"stopped at {self._clock()} with {self.remaining:,} still inside",
            "exits": dict(zip(self.plan.exit_names, self._out_by_exit, strict=True)),
            "unintended_exits": self._unintended,
        }

    def result(self) -> Result:
        """Everything up to now."""
        return Result(
            summary=self.summary,
            tables=self._tables(),
            plan=self.plan,
            parameters=self._recorded_parameters() | {"people": sum(group.count for group in self.groups)},
            groups=[group.for_record() for group in self.groups],
            time_unit=self.time_unit,
            recording=self._recorder.trajectories if self._recorder else None,
        )

    def _new_roster(self, rules: Sequence[Any]) -> Roster:
        return Roster(0, rules)

    def _add_person(self, kind: Any, position: Any, traits: Mapping[str, Any]) -> int:
        """The row of someone whom a user creates."""
        raise NotImplementedError

    def _remove_person(self, row: int) -> None:
        raise NotImplementedError

    def _advance(self) -> None:
        """Simulate one step, not past the time limit: move ``elapsed`` on and call ``_count_passages``."""
        raise NotImplementedError

    def _frame(self) -> Frame:
        """Copies of the ids, positions and orientations of everyone inside."""
        raise NotImplementedError

    @contextmanager
    def _joining(self) -> Iterator[None]:
        """Around the adding of a person: a run that ended for want of people goes on, any other refuses."""
        if self.outcome is not None:
            self._catch_up()
        yield
        if self.outcome is not None and self.remaining:
            self.outcome, self.reason, self.running = None, "", True

    def _catch_up(self) -> None:
        """Let the time pass of the steps that were asked for since the floor was empty."""
        ended = self.reason
        if self.evacuated == getattr(self.parameters, "stop_after", None):
            ended, mend = f"stop_after = {self.evacuated} is reached", "Raise stop_after"
        elif self.outcome != "complete":
            mend = "Raise time_limit" if self.outcome == "time_limit" else "Make a new model"
        else:
            self._pass_empty_steps(self._idle_steps)
            self._idle_steps = 0
            if self._recorder is not None:
                self._recorder.record(self.elapsed, self._frame())
            if not self._is_out_of_time():
                return
            ended, mend = f"the time limit of {self._clock()} has come", "Raise time_limit"
        raise InputError(f"nobody can join a run that has ended: {ended}. {mend}, or add the person earlier.")

    def _pass_empty_steps(self, steps: int) -> None:
        """Move the clock on by this many steps with nobody inside, not past the time limit."""
        for _ in range(steps):
            if not self._is_out_of_time():
                self._advance()

    def _is_out_of_time(self) -> bool:
        return self.elapsed >= self.parameters.time_limit * (1 - 1e-12)

    def _count_passages(self, ids: np.ndarray, exits: np.ndarray, times: np.ndarray) -> None:
        """Note passages, given in order of time. ``exits`` are places in ``plan.exit_names``."""
        for passage in zip(ids.tolist(), exits.tolist(), times.tolist(), strict=True):
            self._passages.append(passage)
            self._out_by_exit[passage[1]] += 1
        self.evacuated += len(ids)

    def _ending(self) -> tuple[str, str] | None:
        """The outcome and its reason, if the run is over."""
        if self.remaining == 0:
            out = f"everyone is out after {self._clock(self._last_passage())}"
            return "complete", out + self._world.past_the_smoke(self._last_passage())
        if self._world.shut and self._are_all_cut_off():
            return "stalled", f"stalled at {self._clock()}{self._standing()}"
        if self._is_out_of_time():
            return (
                "time_limit",
                f"the time limit of {self._clock()} came with {self.remaining:,} still "
                f"inside{self._standing()}",
            )
        return None

    def _standing(self) -> str:
        """What a reason adds about those who are still inside."""
        world, scene = self._world, self.internals.scene
        text, cut_off = (
            "" if scene is None else scene.describe_standing(),
            self._count_cut_off() if world.shut else 0,
        )
        shut = ", ".join(repr(world.names[opening]) for opening in sorted(world.shut))
        return (
            f"; {cut_off:,} are cut off from every exit, with {shut} shut" * bool(cut_off)
            + text
            + world.past_the_smoke(self.elapsed)
        )

    def _are_all_cut_off(self) -> bool:
        """With no event to come, and for ``stall_time``, in which a rule could have opened a door."""
        if self.elapsed >= self._cut_off_checked + 1:
            self._cut_off_checked = self.elapsed
            if self._expects_event() or self._count_cut_off() < self.remaining:
                self._cut_off_since = None
            elif self._cut_off_since is None:
                self._cut_off_since = self.elapsed
        since = (
            math.inf if self._cut_off_since is None else max(self._cut_off_since, self._world.history[-1][0])
        )
        return self.elapsed >= since + getattr(self.parameters, "stall_time", 60.0)

    def _count_cut_off(self) -> int:
        raise NotImplementedError

    def _scene_or_none(self) -> Any:
        return self.internals.scene

    def _exposure(self) -> dict[str, np.ndarray]:
        roster = self.internals.roster
        return (
            {"exposure": roster.column("exposure", 0.0)[: roster.count].copy()} if self._world.smokes else {}
        )

    def _changeable(self) -> Any:
        of_people = {*CHANGEABLE, *CHANGEABLE_RULE_PARAMETERS} if self.internals.scene else set()
        return super()._changeable() | of_people

    def _follow(self, parameters: Any, names: list[str]) -> None:
        super()._follow(parameters, names)
        change_people(self.internals, self._still_taking_part(), parameters, names, self._streams)
        if self.outcome == "time_limit" and parameters.time_limit > self.elapsed:
            self.outcome, self.reason, self.running = None, "", True

    def _still_taking_part(self) -> np.ndarray:
        """The rows of those who are inside or yet to arrive."""
        return np.arange(self.internals.roster.count)

    def _biography(self) -> tuple[np.ndarray, np.ndarray | None, dict[str, np.ndarray]]:
        """For each row, when they set off, the exit that they last aimed for, and their traits."""
        scene = self.internals.scene
        return (np.empty(0), None, {}) if scene is None else biography(scene.crowd)

    def _log_states(self) -> None:
        roster = self.internals.roster
        if roster.states:
            self._state_log.record(roster, self.elapsed, self._frame().ids - roster.first_id)

    def _last_passage(self) -> float:
        return self._passages[-1][2] if self._passages else 0.0

    def _reported_time(self) -> float:
        """The time of the last passage for a complete run; else the clock."""
        return self._last_passage() if self.outcome == "complete" else self.elapsed

    def _clock(self, time: float | None = None) -> str:
        value = self.elapsed if time is None else time
        return f"{value:,.1f} s" if self.time_unit == "s" else f"{value:,.0f} {self.time_unit}"

    def _reporters(self) -> dict[str, Any]:
        """The built-in model reporters."""
        by_exit = {
            f"out_{name}": partial(EvacuationModel._out_by, index=index)
            for index, name in enumerate(self.plan.exit_names)
        }
        plain = {name: name for name in ("run_seed", "people", "evacuated", "remaining")}
        return {"time": partial(EvacuationModel._reported_time), **plain, "outcome": OUTCOME, **by_exit}

    def _tables(self) -> dict[str, pd.DataFrame]:
        rows = np.array(self._passages, dtype=[("id", "i8"), ("exit", "i8"), ("time", "f8")])
        names = pd.Series(self.plan.exit_names).take(rows["exit"]).reset_index(drop=True)
        roster, scene = self.internals.roster, self.internals.scene
        people = (
            roster,
            self.groups,
            self.plan.exit_names,
            rows,
            self._still_taking_part(),
            *self._biography(),
        )
        tables = {
            "passages": pd.DataFrame({"id": rows["id"], "exit": names, "time": rows["time"]}),
            "history": history_table(self._built_in_rows, self.datacollector),
            "paths": self._paths.table(self.plan.atlas),
            "people": with_storeys(people_table(*people), roster, self.plan.atlas).assign(**self._exposure()),
            "agents": agents_table(self._built_in_rows, self.datacollector),
            "states": self._state_log.table(roster),
            "changes": self._changes_table() if self._changes else None,
            "knowledge": scene.knowledge.table(self._world.names) if scene else None,
            **building_tables(self._world, self.elapsed),
        }
        return {name: table for name, table in tables.items() if table is not None}

    def _out_by(self, index: int) -> int:
        return self._out_by_exit[index]
