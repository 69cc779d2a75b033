"""Installing as a user would. It takes minutes, so .ci/run names this file and `make test` leaves it out."""

import os
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from tests.harness import Deployment, Server, small

ROOT = Path(__file__).parents[2]
# Root ignores permission bits unless it gives that power up.
UNPRIVILEGED = ["setpriv", "--bounding-set=-dac_override", "--inh-caps=-dac_override"] * (os.geteuid() == 0)


def run(*command, **options):
    result = subprocess.run(command, capture_output=True, text=True, **options)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    """Built from the source distribution, so that both are tried."""
    folder = tmp_path_factory.mktemp("dist")
    run(sys.executable, "-m", "build", "--outdir", folder, ROOT)
    return str(*folder.glob("*.whl"))


@pytest.fixture(scope="module")
def git_url():
    return f"git+{ROOT.as_uri()}"


@pytest.fixture(params=["wheel", "git_url"])
def installed(request, tmp_path):
    """The bin folder of a new environment that holds waverom and cannot be written."""
    venv = tmp_path / "venv"
    run(sys.executable, "-m", "venv", venv)
    source = request.getfixturevalue(request.param)
    run(venv / "bin/pip", "install", "--constraint", ROOT / "constraints.txt", source, cwd=tmp_path)
    run("chmod", "-R", "a-w", venv)
    yield venv / "bin"
    run("chmod", "-R", "u+w", venv)


class NewUser(Deployment):
    """Someone with an empty home folder and no settings."""

    def environment(self):
        return {"HOME": str(self.folder), "PATH": os.defpath}


def test_the_wheel_holds_its_own_packages_and_no_other(wheel):
    names = zipfile.ZipFile(wheel).namelist()
    tops = {name.partition("/")[0] for name in names if ".dist-info/" not in name}
    assert tops == {"app", "core", "models_store", "waverom"}
    assert any(name.startswith("models_store/migrations/versions/") for name in names)


def test_a_read_only_installation_migrates_trains_and_answers(installed, tmp_path):
    with NewUser(tmp_path / "home") as user:
        options = {"cwd": user.folder, "env": user.environment()}
        find = "import alembic.command, core; print(core.__path__[0])"
        package = Path(run(installed / "python", "-c", find, **options).strip())
        assert package.is_relative_to(installed.parent)
        write = subprocess.run([*UNPRIVILEGED, "touch", package / "__pycache__/probe"], capture_output=True)
        assert b"Permission denied" in write.stderr

        command = [*UNPRIVILEGED, installed / "waverom", "serve", "--port", "0", "--presets", "none"]
        server = user.start(command, Server)
        server.admin_token = Path(server.wait_for_log(r'token is in ([^"\n]+)')[1]).read_text().strip()
        server.ready()
        assert server.train("flume", small("bbm-periodic", t_end=5)) == 1
        answer = server.simulate("flume")
        assert answer["method"] == "eimrom"
        assert answer["error_estimate"] <= 0.01
        for path in ("/", "/static/main.js", "/docs"):
            assert server.http.get(path).status_code == 200, path
        assert server.stop() == 0

        assert list(user.folder.rglob("waverom.db"))
        assert list(user.folder.rglob("*.nbi")), "the kernels are cached for the next start"
        assert not list(installed.parent.rglob("*.nbi"))
