"""What earlier releases stored still opens, and gives the answers that it gave then. See make.py."""

import json
import lzma
from pathlib import Path

import numpy as np
import pytest

from models_store.artefact import FORMAT
from tests.harness import Deployment


def assert_same(answer, then):
    # Reduced models run in single precision, whose round-off differs between processors.
    tolerance = {"rtol": 0, "atol": 1e-4 * np.abs(then["eta"]).max()}
    assert answer["method"] == then["method"]
    np.testing.assert_allclose(answer["eta"], then["eta"], **tolerance)
    np.testing.assert_allclose(answer["gauges"]["eta"], then["gauges"]["eta"], **tolerance)
    assert answer.get("error_estimate", 0) == pytest.approx(then.get("error_estimate", 0), rel=0.1, abs=1e-5)


@pytest.mark.parametrize("number", range(1, FORMAT + 1))
def test_a_kept_database_and_model_give_the_same_answers(number, tmp_path):
    kept = Path(__file__).parent / f"format-{number}"
    expected = json.loads((kept / "expected.json").read_text())
    (tmp_path / "waverom.db").write_bytes(lzma.decompress((kept / "waverom.db.xz").read_bytes()))
    with Deployment(tmp_path, audit_days=1e6) as deployment:
        server = deployment.serve().ready()
        server.upload("imported", (kept / "solitary.waverom").read_bytes())
        for pair in expected["answers"]:
            assert_same(server.simulate(**pair["request"]), pair["answer"])
            if pair["request"]["model"] == "solitary":
                assert_same(server.simulate(**pair["request"] | {"model": "imported"}), pair["answer"])
        assert server.get(f"/v1/audits/{expected['audit']['id']}").items() >= expected["audit"].items()
        assert server.get("/v1/models/periodic")["card"]["audits"]["count"] == 1
        for job in expected["queued"]:
            server.succeeded(job)
