"""Every command in the README's shell and Python blocks, run in order against the tests' server."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.harness import PATIENCE, WAVEROM

ROOT = Path(__file__).parents[1]
BLOCKS = re.findall(r"^```(\w*)\n(.*?)^```", (ROOT / "README.md").read_text(), re.MULTILINE | re.DOTALL)
SCRIPTS = [(language, text) for language, text in BLOCKS if language not in ("json", "toml", "text")]
# The server is already running, and the tests must neither install nor call themselves.
PRELUDE = """
set -euo pipefail
make() { command make --dry-run --directory "$ROOT" "$@"; }
curl() { command curl --noproxy '*' --fail --silent --show-error "$@"; }
"""


@pytest.fixture(scope="module")
def checkout(tmp_path_factory):
    """A folder with the examples. The tests' own environment stands in for its .venv."""
    folder = tmp_path_factory.mktemp("readme")
    shutil.copytree(ROOT / "examples", folder / "examples")
    (folder / ".venv" / "bin").mkdir(parents=True)
    (folder / ".venv" / "bin" / "activate").touch()
    return folder


@pytest.mark.parametrize(("language", "text"), SCRIPTS, ids=[text.split("\n")[0][:40] for _, text in SCRIPTS])
def test_the_block_runs(server, deployment, checkout, language, text):
    path = f"{Path(WAVEROM).parent}{os.pathsep}{os.environ['PATH']}"
    environment = deployment.environment(url=server.url) | {
        "ROOT": str(ROOT),
        "PATH": path,
        "MPLBACKEND": "agg",
    }
    text = re.sub(r"(http://)?(127\.0\.0\.1|localhost):8000", server.url, text)
    text = re.sub(r"\.venv/bin/(?!activate)", "", text)
    command = [sys.executable, "-c", text] if language == "python" else ["bash", "-c", PRELUDE + text]
    done = subprocess.run(
        command, cwd=checkout, env=environment, capture_output=True, text=True, timeout=PATIENCE
    )
    assert done.returncode == 0, f"{done.stdout[-2000:]}\n{done.stderr[-2000:]}"
