"""Run every benchmark, peers included, and write the table in docs/performance.md. Use a quiet machine."""

import os
import platform
import re
import sys
from importlib import metadata
from pathlib import Path

from common import in_own_process

HERE = Path(__file__).parent
PAGE = HERE.parent / "docs" / "performance.md"
BENCHMARKS = (
    "peers",
    "scaling",
    "rules",
    "building",
    "storeys",
    "spherocylinders",
    "grids",
    "workers",
    "command_line",
    "browser",
)


def machine():
    facts = Path("/proc/cpuinfo").read_text() if Path("/proc/cpuinfo").exists() else ""
    processor = (re.findall(r"model name\s*: (.*)", facts) or [platform.processor()])[0]
    versions = ", ".join(f"{name} {metadata.version(name)}" for name in ("Mesa", "Numba"))
    return f"{os.cpu_count()} logical cores of an {processor}, Python {platform.python_version()}, {versions}"


def line(row):
    ratio = row["ratio"]
    shown = "" if ratio is None else f"{ratio:,.0f}" if ratio >= 20 else f"{ratio:.2f}"
    return f"| {row['work']} | {row['ours']} | {row['peer']} | {shown} |"


def main():
    lines = [
        f"Measured on {machine()}.",
        "",
        "| Work | mesa_evac | Beside | Ratio |",
        "|---|---|---|---|",
    ]
    for name in BENCHMARKS:
        for row in in_own_process(HERE / f"{name}.py", "measure"):
            lines.append(line(row))
            print(lines[-1], file=sys.stderr)
    before, _, after = re.split(r"<!-- (?:table|end of table) -->", PAGE.read_text("utf-8"))
    PAGE.write_text(
        "\n".join([f"{before}<!-- table -->", *lines, "", f"<!-- end of table -->{after}"]), "utf-8"
    )


if __name__ == "__main__":
    main()
