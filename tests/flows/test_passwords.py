"""No password reaches the records of a real Prefect server on loopback."""

import json
import os
import subprocess
import sys
from pathlib import Path

import httpx
import pytest

SECRET = "hush-4417"
URL = f"postgresql://me:{SECRET}@127.0.0.1/db"
REFUSED = [
    {"data": URL},
    {"data": f"postgresql://me@127.0.0.1/db?password={SECRET}"},
    {"data": f"host=127.0.0.1 password={SECRET}"},
    {"data": "tables", "out": f"s3://key:{SECRET}@bucket/runs"},
    {"data": "tables", "settings": {"publish": URL}},
    {"data": "tables", "settings": {"publish": URL, "time_limit": "soon"}},
]
SCRIPT = """
import json, sys
import pytest
from prefect import flow
from sectorplan.flows.planning import plan, resume
from sectorplan.pipeline import InputError
from sectorplan.schemas.settings import Settings

refused = json.load(sys.stdin)
url = refused[0]["data"]
calls = [lambda given=given: plan(**given) for given in refused] + [
    lambda: plan("tables", settings=Settings(publish=url)),
    lambda: plan(f"mssql+pyodbc:///?odbc_connect=PWD%3D{url.split(':')[2]}"),
    lambda: plan.with_options(name="renamed")(url),
    flow(lambda: plan(url), name="parent"),
    lambda: resume(url.replace("postgresql", "s3")),
    lambda: plan.to_deployment("refused", parameters={"data": url}, enforce_parameter_schema=False),
]
for call in calls:
    with pytest.raises(InputError, match="must hold no password"):
        call()
print(plan.to_deployment("discreet", parameters={"data": "tables"}).apply())
"""


def test_a_password_is_refused_and_stored_nowhere(api, prefect_url, tmp_path):
    done = subprocess.run(
        [sys.executable, "-c", SCRIPT],
        input=json.dumps(REFUSED),
        cwd=tmp_path,
        env=os.environ | {"PREFECT_API_URL": prefect_url},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0 and SECRET not in done.stdout + done.stderr, done.stderr
    [renamed] = api.post("/flow_runs/filter", flows={"name": {"any_": ["renamed"]}})
    assert renamed["state_type"] == "FAILED" and "hidden" in renamed["parameters"]["data"]

    # The server itself refuses them for a deployment, as from the UI or `prefect deployment run`.
    start = f"/deployments/{done.stdout.split()[-1]}/create_flow_run"
    for parameters in REFUSED:
        with pytest.raises(httpx.HTTPStatusError, match="409"):
            api.post(start, parameters=parameters)
    allowed = {"data": "postgresql://me@127.0.0.1:5432/db?sslmode=require", "out": "C:\\runs@home"}
    assert api.post(start, parameters=allowed, state={"type": "CANCELLED"})["parameters"] == allowed

    stored = b"".join(file.read_bytes() for file in Path(os.environ["PREFECT_HOME"]).glob("prefect.db*"))
    assert b"runs@home" in stored and SECRET.encode() not in stored


def test_prefect_yaml_with_a_password_is_not_deployed(api, prefect_url, tmp_path):
    entrypoint = "sectorplan.flows.planning.plan"
    deployment = {"name": "careless", "entrypoint": entrypoint, "work_pool": {"name": "careless"}}
    (tmp_path / "prefect.yaml").write_text(
        json.dumps({"deployments": [deployment | {"parameters": {"data": URL}}]})
    )
    api.post("/work_pools/", name="careless", type="process")
    done = subprocess.run(
        [sys.executable, "-m", "prefect", "--no-prompt", "deploy", "--all"],
        cwd=tmp_path,
        env=os.environ | {"PREFECT_API_URL": prefect_url},
        capture_output=True,
        text=True,
    )
    assert done.returncode != 0 and "Validation failed for field 'data'" in " ".join(
        (done.stdout + done.stderr).split()
    )
    assert api.post("/deployments/filter", deployments={"name": {"any_": ["careless"]}}) == []
