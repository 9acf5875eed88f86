"""What ``mesa-evac serve`` says when it cannot start, and that the core does without the app."""

import http.server
import socket
import subprocess
import sys
import threading

import pytest

from mesa_evac.cli import main


def refusal(capsys, *arguments):
    with pytest.raises(SystemExit) as ending:
        main(["serve", *arguments])
    assert ending.value.code == 2
    return capsys.readouterr().err


def test_without_solara_the_core_works_and_serve_says_what_to_install():
    script = """
import sys
sys.modules.update(dict.fromkeys(["solara", "anywidget", "ipywidgets", "reacton"]))
import mesa_evac as evac
from mesa_evac.viz import save_animation
from mesa_evac.cli import main
[getattr(evac, name) for name in evac.__all__]
main(["serve"])
"""
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert run.returncode == 2 and 'pip install ".[app]"' in run.stderr and "Traceback" not in run.stderr


@pytest.fixture
def source(monkeypatch, tmp_path):
    """No installed scripts, and in place of the CDN a local server that answers with ``source.status``."""
    settings = pytest.importorskip("solara.server.settings", reason="needs the extra 'app'")

    class Source(http.server.BaseHTTPRequestHandler):
        status = 200

        def do_HEAD(self):
            self.send_response_only(self.status)
            self.end_headers()

    with http.server.HTTPServer(("127.0.0.1", 0), Source) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.setattr(settings.assets, "proxy_cache_dir", tmp_path)
        monkeypatch.setattr(settings.settings.assets, "proxy", True)
        monkeypatch.setattr(settings.settings.assets, "cdn", f"http://127.0.0.1:{server.server_port}/")
        yield Source
        server.shutdown()


def test_without_the_scripts_it_says_what_to_install(source, capsys):
    source.status = 404
    assert 'pip install ".[offline]"' in refusal(capsys)


def test_a_port_in_use_and_a_missing_file(source, capsys):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert "Change --port" in refusal(capsys, "--port", str(taken.getsockname()[1]))
    assert "absent.toml" in refusal(capsys, "absent.toml")


def test_it_listens_on_loopback_without_telemetry(source, monkeypatch, capsys):
    from solara.server import settings

    from mesa_evac.viz.app import serving

    hosts = []
    monkeypatch.setenv("HOST", "0.0.0.0")
    monkeypatch.setattr(settings.telemetry, "mixpanel_enable", True)
    monkeypatch.setattr(serving, "serve", lambda _page, listener: hosts.append(listener.getsockname()[0]))
    with pytest.raises(SystemExit):
        main(["serve", "two-doors", "--set", "people=9", "--port", "0"])
    assert hosts == ["127.0.0.1"] and not settings.telemetry.mixpanel_enable
    assert "Open http://127.0.0.1:" in capsys.readouterr().err
