import json

import httpx


def test_scenarios_run_as_subflows_and_leave_a_table(command, mills_folder, prefect_url, tmp_path):
    config = "gap: 0\nscenarios:\n  '{no} *north*': {close: north}\n  none: {close: [north, west]}\n"
    (tmp_path / "what-if.yaml").write_text(config)
    done = command(
        "scenarios", mills_folder, "--config", "what-if.yaml", "--json", PREFECT_API_URL=prefect_url
    )
    entries = json.loads(done.stdout)["scenarios"]
    assert (done.returncode, [entry["total_cost"] for entry in entries]) == (0, [490, 770, None])

    def get(path):
        return httpx.get(f"{prefect_url}/{path}").json()

    manifests = [json.loads((tmp_path / entry["run_dir"] / "manifest.json").read_text()) for entry in entries]
    runs = [get(f"flow_runs/{manifest['flow_run_id']}") for manifest in manifests]
    assert [run["state_type"] for run in runs] == ["COMPLETED", "COMPLETED", "FAILED"]
    assert runs[1]["name"] == "{no} *north*"
    [parent] = {get(f"task_runs/{run['parent_task_run_id']}")["flow_run_id"] for run in runs}
    assert get(f"flow_runs/{parent}")["state_type"] == "COMPLETED"
    table = get("artifacts/sectorplan-scenarios/latest")["data"]
    assert "| {no} &#42;north&#42; | optimal | 770 | 0.00% | +280 | +57.14% |" in table
