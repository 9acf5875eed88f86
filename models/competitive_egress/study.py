"""Flow, clogs and bursts at a narrow door, after Hidalgo, Parisi and Zuriguel (2017)."""

from pathlib import Path

from figures import figures
from findings import findings
from runs import simulate

import mesa_evac as evac
from mesa_evac.presets.study_script import StudyScript

if __name__ == "__main__":
    script = StudyScript(__doc__, Path(__file__).parent, evac.sweep)
    script.parser.add_argument("--runs", type=int, help="runs for each parameter set (default: 8)")
    options = script.parse()
    script.report(simulate(script.sweep, options.quick, options.runs), findings, figures)
