"""Cirillo and Muntean's dark corridor: flux against crowd size, occupation profiles and correlations."""

from pathlib import Path

from figures import figures
from findings import findings
from runs import simulate

import mesa_evac as evac
from mesa_evac.presets.study_script import StudyScript

if __name__ == "__main__":
    script = StudyScript(__doc__, Path(__file__).parent, evac.sweep)
    script.parser.add_argument(
        "--paper-length", action="store_true", help="every run as long as in the paper"
    )
    options = script.parse()
    script.report(simulate(script.sweep, options.quick, options.paper_length), findings, figures)
