"""`make data`, against a server on this machine."""

import functools
import gzip
import hashlib
import http.server
import os
import runpy
import subprocess
import sys
import threading
import tomllib
from pathlib import Path

import pytest

from mesa_evac.presets.public_data import public_data

ROOT = Path(__file__).parents[1]
FILES = {"plans/room.wkt": b"POLYGON ((0 0, 1 0, 1 1, 0 0))", "runs/one.txt.gz": b"1 0 0.5 0.5\r\n"}


@pytest.fixture
def served(tmp_path):
    """The folder of the commit that is served, and a function that runs the script against it."""
    commit = tmp_path / "server" / "someone" / "something" / "abc"
    commit.mkdir(parents=True)
    sources = '[[source]]\nrepository = "someone/something"\ncommit = "abc"\n'
    for number, (name, content) in enumerate(FILES.items()):
        (commit / str(number)).write_bytes(content)
        sha256 = hashlib.sha256(content).hexdigest()
        sources += f'[[source.file]]\nname = "{name}"\npath = "{number}"\nsha256 = "{sha256}"\n'
    (tmp_path / "sources.toml").write_text(sources)
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=tmp_path / "server")
    with http.server.HTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        address = f"http://127.0.0.1:{server.server_port}"
        command = [sys.executable, ROOT / "data/fetch.py", "--server", address, "--sources", "sources.toml"]
        environment = os.environ | {"MESA_EVAC_DATA": "got", "no_proxy": "127.0.0.1"}
        yield (
            commit,
            lambda: subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True),
        )
        server.shutdown()


def test_files_are_fetched_once(served, tmp_path):
    commit, fetch = served
    assert fetch().returncode == 0
    assert (tmp_path / "got/plans/room.wkt").read_bytes() == FILES["plans/room.wkt"]
    assert gzip.decompress((tmp_path / "got/runs/one.txt.gz").read_bytes()) == FILES["runs/one.txt.gz"]
    assert (tmp_path / "got/university.toml").is_file()
    for file in commit.iterdir():
        file.unlink()
    again = fetch()
    assert again.returncode == 0 and again.stdout.count("already here") == 2


@pytest.mark.parametrize(("content", "cause"), [(b"changed", "SHA256"), (None, "404")])
def test_a_wrong_or_missing_file_is_named_and_the_rest_arrives(served, tmp_path, content, cause):
    commit, fetch = served
    (commit / "0").write_bytes(content) if content else (commit / "0").unlink()
    done = fetch()
    assert done.returncode == 1 and cause in done.stderr and "Not fetched: plans/room.wkt" in done.stderr
    assert list((tmp_path / "got/plans").iterdir()) == []
    assert (tmp_path / "got/runs/one.txt.gz").is_file()


def test_a_file_of_the_user_is_not_overwritten(served, tmp_path):
    own = tmp_path / "got/plans/room.wkt"
    own.parent.mkdir(parents=True)
    own.write_text("mine")
    assert "not the published file" in served[1]().stderr
    assert own.read_text() == "mine"


def test_the_checksums_are_those_of_the_files_that_were_studied(shared_data):
    checksum = runpy.run_path(str(ROOT / "data/fetch.py"))["checksum"]
    sources = tomllib.loads((ROOT / "data/sources.toml").read_text())["source"]
    listed = {file["name"]: file["sha256"] for source in sources for file in source["file"]}
    studied = [shared_data / "plans/BUW.wkt", *shared_data.glob("experiments/*/*.txt.gz")]
    assert listed == {path.relative_to(shared_data).as_posix(): checksum(path) for path in studied}


def test_where_data_are_looked_for(tmp_path, monkeypatch):
    monkeypatch.delenv("MESA_EVAC_DATA", raising=False)
    own, beside = tmp_path / "checkout/data", tmp_path / "shared/data"
    for file in (own / "sources.toml", own / "both", beside / "both", beside / "beside"):
        file.parent.mkdir(parents=True, exist_ok=True)
        file.touch()
    script = str(tmp_path / "checkout/models/mine/study.py")
    found = [public_data(name, script) for name in ("both", "beside", "nowhere")]
    assert found == [own / "both", beside / "beside", own / "nowhere"]
    monkeypatch.setenv("MESA_EVAC_DATA", str(tmp_path))
    assert public_data("both", script) == tmp_path / "both"
