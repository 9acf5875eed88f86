"""Sticco, Frank, Cerrotta and Dorso: room evacuation through two contiguous exits."""

from pathlib import Path

from figures import figures
from findings import findings
from runs import simulate

import mesa_evac as evac
from mesa_evac.presets.study_script import StudyScript

if __name__ == "__main__":
    script = StudyScript(__doc__, Path(__file__).parent, evac.sweep)
    options = script.parse()
    script.report(simulate(script.sweep, options.quick), findings, figures)
