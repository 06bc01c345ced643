"""Prefect's API, as the tests of the flows use it."""

import json
from pathlib import Path

import httpx

FINAL = ("COMPLETED", "FAILED", "CANCELLED", "CRASHED")


def manifest_of(output):
    return json.loads(Path(json.loads(output)["run_dir"], "manifest.json").read_text())


class Api:
    def __init__(self, url, wait_for, auth=None):
        self.client, self.wait_for = httpx.Client(base_url=url, timeout=60, auth=auth), wait_for

    def send(self, method, path, **options):
        """The server answers 503 while its SQLite database is locked. Prefect's own client retries too."""

        def attempt():
            response = self.client.request(method, path, **options)
            return response.status_code != 503 and response

        return self.wait_for(attempt).raise_for_status()

    def post(self, path, **body):
        return self.send("POST", path, json=body).json()

    def deployment(self, name):
        return self.wait_for(
            lambda: self.post("/deployments/filter", deployments={"name": {"any_": [name]}})
        )[0]

    def ended(self, flow_run_id):
        def look():
            run = self.send("GET", f"/flow_runs/{flow_run_id}").json()
            return run["state_type"] in FINAL and run

        return self.wait_for(look)

    def of(self, kind, flow_run_id):
        return self.post(f"/{kind}/filter", flow_runs={"id": {"any_": [flow_run_id]}})

    def cancel(self, flow_run_id):
        """What the button in the UI sends."""
        self.post(f"/flow_runs/{flow_run_id}/set_state", state={"type": "CANCELLING"}, force=True)
