"""Limited view and hearing, after Xue, Jia, Jiang and Shan: communication, memory and the emergency exit."""

from pathlib import Path

from figures import figures
from findings import findings, headline
from runs import simulate

import mesa_evac as evac
from mesa_evac.presets.study_script import StudyScript, show

if __name__ == "__main__":
    script = StudyScript(__doc__, Path(__file__).parent, evac.sweep)
    script.parser.add_argument("--headline", action="store_true", help="only run and print what talk saves")
    options = script.parse()
    simulated = simulate(script.sweep, options.quick, options.headline)
    if options.headline:
        show(headline(dict(simulated)))
    else:
        script.report(simulated, findings, figures)
