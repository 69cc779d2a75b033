"""The OpenAPI document, against a server of its own: both tests change what it serves."""

import copy
import json
import re
import subprocess
from pathlib import Path

import pytest

from tests.harness import ADMIN_TOKEN, WAVEROM, Deployment


@pytest.fixture(scope="module")
def documented(tmp_path_factory, model_file):
    # With no worker, and little time for a run, a generated request costs no more than its validation.
    settings = {"max_wait_seconds": 2, "max_output_values": 200_000, "max_queued_jobs": 10_000}
    with Deployment(tmp_path_factory.mktemp("openapi"), **settings) as deployment:
        server = deployment.serve("--no-worker").ready()
        server.upload("bbm-periodic", model_file)
        yield server


def examples(document):
    for path, operations in document["paths"].items():
        for method, operation in operations.items():
            parameters = [p for p in operation.get("parameters", []) if p["in"] == "path"]
            values = {p["name"]: p["schema"].get("examples", [""])[0] for p in parameters}
            body = operation.get("requestBody", {}).get("content", {}).get("application/json", {})
            for example in body.get("examples", {}).values():
                yield method, path.format(**values), example["value"]


def test_every_example_runs(documented, server):
    found = list(examples(documented.get("/openapi.json")))
    assert len(found) >= 8
    for method, path, body in found:
        response = documented.admin.request(method, path, json=body)
        assert response.is_success and '"error":{' not in response.text, (path, response.text[:500])
    # The examples of trainings are accepted above; here a worker sees them through.
    for job in [server.submit(body["name"], body) for _, path, body in found if path == "/v1/admin/models"]:
        server.succeeded(job)


def test_the_docs_page_needs_no_other_host(documented):
    links = re.findall(r'(?:src|href)="([^"]+)"', documented.http.get("/docs").text)
    assert links and all(link.startswith("/") and documented.http.get(link).is_success for link in links)


def aimed_at_a_real_model(document):
    """Left alone, nearly every generated query would name an unknown model, or a scenario as well."""
    for path in ("/v1/simulations", "/v1/simulations/batch"):
        body = document["paths"][path]["post"]["requestBody"]["content"]["application/json"]
        schema = copy.deepcopy(document["components"]["schemas"][body["schema"]["$ref"].split("/")[-1]])
        schema["properties"]["model"] = {"const": "bbm-periodic"}
        body["schema"] = schema | {"oneOf": [{"required": ["model"]}, {"required": ["scenario"]}]}
    return document


def test_schemathesis_finds_no_server_error_hang_or_response_off_its_schema(documented, tmp_path):
    (tmp_path / "openapi.json").write_text(json.dumps(aimed_at_a_real_model(documented.get("/openapi.json"))))
    (tmp_path / "schemathesis.toml").write_text(
        '[[operations]]\ninclude-path = "/v1/simulations"\ngeneration.max-examples = 80\n'
    )
    checks = "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance"
    options = f"--url {documented.url} --checks {checks} --seed 1 --max-examples 8 --phases examples,fuzzing"
    options += " --request-timeout 120 --generation-database none --suppress-health-check all"
    command = [Path(WAVEROM).with_name("schemathesis"), "run", "openapi.json", *options.split()]
    command += ["--header", f"Authorization: Bearer {ADMIN_TOKEN}"]
    before = documented.metric("waverom_simulation_seconds_count")
    ran = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=900)
    assert ran.returncode == 0, ran.stdout[-6000:] + ran.stderr[-2000:]
    assert documented.metric("waverom_simulation_seconds_count") >= before + 10, "too few reached a solver"
