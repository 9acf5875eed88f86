"""What a building that changes costs, on the university floor."""

import time

from common import UNIVERSITY, cost, on_the_university_floor, row, show

import mesa_evac as evac

FRONT = {"extinction": 0.5, "source": (30, 20), "spread_speed": 1}


def shutting_row():
    """The step that follows counts too, as everyone then finds a new way."""
    times = []
    for _ in range(4):
        model = evac.load(UNIVERSITY, run_seed=0)
        cost(model, 2)
        start = time.process_time()
        model.close(model.plan.exit_names[0], announce=True)
        model.step()
        times.append(time.process_time() - start)
    work = "The university floor: shutting an exit, and new ways for all"
    return row(work, f"{min(times) * 1e3:.0f} ms")


def smoke_row(work, **keywords):
    def seconds(smoke):
        return cost(evac.load(UNIVERSITY, run_seed=0, smoke=smoke, **keywords), 30)

    clear, smoky = map(min, zip(*((seconds(None), seconds(FRONT)) for _ in range(4)), strict=True))
    work = f"The university floor, {work}, a simulated second"
    return row(work, f"in smoke: {smoky * 1e3:.1f} ms", f"without: {clear * 1e3:.1f} ms", smoky / clear)


def measure():
    return on_the_university_floor(
        "Doors and smoke on the university floor",
        lambda: [shutting_row(), smoke_row("all informed"), smoke_row("half informed", informed_share=0.5)],
    )


if __name__ == "__main__":
    show(measure())
