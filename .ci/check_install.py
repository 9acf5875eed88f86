"""Install mesa_evac into a clean environment, make it read-only, and use it from an empty folder.

Usage: check_install.py PYTHON SOURCE, where SOURCE is `wheel` or `git`. Needs uv beside the running Python.
"""

import json
import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
import urllib.request
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
UV = Path(sys.executable).with_name("uv")
SMALL = {
    "two-doors": ["people=36", "stop_after=20"],
    "limited-view": ["people=20"],
    "competitive-egress": ["time_limit=5"],
    "floor-field": ["people=100"],
    "dark-corridor": ["side=11", "time_limit=2000"],
}
SCENARIO = """
[plan]
wkt = "POLYGON ((0 0, 8 0, 8 5, 0 5, 0 0))"
[[exits]]
name = "east"
wkt = "LINESTRING (8 2, 8 3)"
[[groups]]
count = 20
"""


def call(*command, **options):
    return subprocess.run(
        list(map(str, command)), check=True, stdout=subprocess.PIPE, text=True, **options
    ).stdout


def build_wheel(folder):
    call(UV, "build", "--quiet", "--wheel", "--out-dir", folder, ROOT)
    (wheel,) = folder.glob("*.whl")
    names = zipfile.ZipFile(wheel).namelist()
    assert {name.split("/")[0] for name in names if ".dist-info/" not in name} == {"mesa_evac"}, names
    assert "mesa_evac/py.typed" in names
    return wheel.as_uri()


def check_app(command, options):
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    server = subprocess.Popen([command, "serve", "--port", str(port)], stdout=subprocess.DEVNULL, **options)
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    try:
        for _ in range(120):
            try:
                assert b"solara" in direct.open(f"http://127.0.0.1:{port}/", timeout=60).read().lower()
                return
            except OSError:
                assert server.poll() is None, "the app ended"
                time.sleep(0.5)
        raise AssertionError("the app did not answer")
    finally:
        server.terminate()
        server.wait()


def main(python, source, folder):
    url = build_wheel(folder) if source == "wheel" else f"git+{ROOT.as_uri()}"
    call(UV, "venv", "--quiet", "--python", python, folder / "env")
    call(UV, "pip", "install", "--quiet", "--python", folder / "env", f"mesa-evac[app,offline] @ {url}")
    (package,) = folder.glob("env/lib/*/site-packages/mesa_evac")
    call("chmod", "-R", "a-w", package)
    files = set(package.rglob("*"))
    (work := folder / "work").mkdir()
    (work / "room.toml").write_text(SCENARIO)
    environment = {key: value for key, value in os.environ.items() if key != "PYTHONDONTWRITEBYTECODE"}
    # Root ignores the missing write bits, so the package's files are also compared afterwards.
    environment |= {"XDG_CACHE_HOME": str(folder / "cache"), "PYTHONPYCACHEPREFIX": str(folder / "bytecode")}
    command, options = folder / "env/bin/mesa-evac", {"cwd": work, "env": environment}
    runs = [[], ["room.toml", "--fps", 5, "--out", "run"]]
    runs += [[preset, *(f"--set={value}" for value in values)] for preset, values in SMALL.items()]
    for arguments in runs:
        summary = json.loads(call(command, "run", *arguments, "--seed", 1, "--json", **options))
        assert summary["evacuated"] > 0 and summary["outcome"] != "stalled", summary
    call(
        command,
        "sweep",
        "room.toml",
        "--vary",
        "people=5,10",
        "--runs",
        2,
        "--workers",
        1,
        "--out",
        "study",
        **options,
    )
    assert (work / "study/table.csv").read_text().count("complete") == 4
    check_app(command, options)
    assert set(package.rglob("*")) == files, "something was written into the installed package"
    call("chmod", "-R", "u+w", package)
    print(f"installed from {source} and used with {call(python, '--version').strip()}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(shutil.which(sys.argv[1]), sys.argv[2], Path(scratch))
