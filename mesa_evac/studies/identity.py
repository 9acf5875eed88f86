"""Whether stored runs belong to a study. What cannot be shown to be the same counts as different."""

from __future__ import annotations

import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import mesa_evac
from mesa_evac.errors import shorten
from mesa_evac.studies.design import ParameterSet, Run, Study, label
from mesa_evac.studies.inputs import changed_files
from mesa_evac.studies.origins import own_build, versions
from mesa_evac.studies.table import Row
from mesa_evac.studies.user_code import Survey, fingerprint, survey

_QUESTION = "question"


@dataclass(frozen=True)
class StoredRun:
    key: str
    row: Row
    notes: dict[str, Any]
    """The metadata of its file."""


class Identity:
    """A study as it is before any run, since a run in this process may change the user's objects.

    Attributes:
        parts: What all runs in one folder share. Each part has a readable form and a fingerprint.
        opaque: What the study holds that no fingerprint can see into.
    """

    def __init__(self, study: Study) -> None:
        model, fixed = study.target.essence()
        classes = _public_classes()
        parts = {
            "model": (study.target.name, model),
            "varied parameters": (sorted(study.varied), sorted(study.varied)),
            "fixed parameters": ({name: label(value) for name, value in fixed.items()}, fixed),
            "measures": (sorted(study.measures), study.measures),
            "run_seed": (study.run_seed, study.run_seed),
            "built-in classes": ("those of mesa_evac", classes),
        }
        if study.question:
            parts = {_QUESTION: (label(study.question), study.question)} | parts
        shared = {name: survey(part) for name, (_, part) in parts.items()}
        self.parts = {name: {"is": parts[name][0], "fingerprint": shared[name].fingerprint} for name in parts}
        self._labels = {key: item.labels for key, item in study.sets.items()}
        self._sets = {key: survey(item.values) for key, item in study.sets.items()}
        self._files = tuple(file for part in shared.values() for file in part.files)
        self.opaque = [f"{what} in its {name}" for name, part in shared.items() for what in part.opaque]
        self.opaque += [
            f"{what} in its varied values" for part in self._sets.values() for what in part.opaque
        ]
        self._fingerprint = fingerprint({name: part.fingerprint for name, part in shared.items()})

    def files(self, parameters: ParameterSet) -> tuple[str, ...]:
        """The files that the code and these values name."""
        return self._files + self._surveyed(parameters).files

    def notes(self, run: Run) -> dict[str, Any]:
        """What is stored with a run, so that it speaks for itself wherever its file ends up."""
        return {
            "values": self._surveyed(run.parameters).fingerprint,
            "versions": versions(),
            "build": own_build(),
            "study": self._fingerprint,
        }

    def objections(self, parts: dict[str, Any], runs: Sequence[StoredRun]) -> Iterator[str]:
        """Each reason not to add to these runs, from a folder with these ``parts``. The plainest is first."""
        for run in runs:
            yield from _other_software(run.notes)
        if (_QUESTION in parts) != (_QUESTION in self.parts):
            yield f"it is {'a search or a sensitivity analysis' if _QUESTION in parts else 'a sweep'}"
        for name, part in self.parts.items():
            if parts.get(name, {}).get("fingerprint") != part["fingerprint"]:
                yield _difference(name, parts.get(name, {}), part)
        for run in runs:
            yield from self._other_code(run)
        for name in changed_files(run.notes["inputs"] for run in runs if "inputs" in run.notes):
            yield f"{name}, which its runs read, has changed"

    def _surveyed(self, parameters: ParameterSet) -> Survey:
        """A set that comes later is drawn from the study's question, whose fingerprint covers its values."""
        if parameters.key not in self._sets:
            self._sets[parameters.key] = survey(parameters.values)
        return self._sets[parameters.key]

    def _other_code(self, run: StoredRun) -> Iterator[str]:
        key = run.key.partition("-")[0]
        if run.notes.get("study") != self._fingerprint or "inputs" not in run.notes:
            yield f"the run {run.key} comes from another study"
        elif key in self._sets and self._sets[key].fingerprint != run.notes["values"]:
            yield f"the code behind {shorten(self._labels[key])} has changed"


def _public_classes() -> dict[str, Any]:
    """The public attributes of our classes, which a script can set: ``evac.Pedestrian.behaviours = ...``."""
    classes = {name: getattr(mesa_evac, name) for name in mesa_evac.__all__ if name[0].isupper()}
    return {
        name: {key: member for key, member in sorted(vars(cls).items()) if not key.startswith("_")}
        for name, cls in classes.items()
    }


def _other_software(notes: dict[str, Any]) -> Iterator[str]:
    stored, now = notes.get("versions", {}), versions()
    for name in ("mesa-evac", *now):
        then = str(stored.get(name, "of an unknown version"))
        same = then.startswith("{}.{}.".format(*sys.version_info)) if name == "python" else then == now[name]
        if not same:
            yield f"its runs were made with {name} {then}, and this is {now[name]}"
    if notes.get("build") != own_build():
        yield "the source code of mesa-evac has changed since its runs were made"


def _difference(name: str, stored: dict[str, Any], wanted: dict[str, Any]) -> str:
    if stored.get("is") == wanted["is"]:
        return f"the code or contents of its {name} ({shorten(wanted['is'])}) have changed"
    return f"it has the {name} {shorten(stored.get('is'), 200)}, not {shorten(wanted['is'], 200)}"
