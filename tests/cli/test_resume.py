"""`resume`, `replay`, `verify` and `history`, as a user or a script meets them."""

import json
import shutil
from pathlib import Path

import pytest


def test_a_killed_run_is_listed_resumed_by_one_of_two_and_replayed(
    start_command, command, hard_folder, tmp_path
):
    process = start_command("run", hard_folder, "--no-prefect", "--time-limit", 600)
    next(line for line in process.stderr if line.startswith("iteration   1"))
    process.kill()
    process.wait()
    [run] = (tmp_path / "runs").iterdir()
    assert f"{run.name}  unfinished" in command("history").stdout

    first = start_command("resume", run, "--no-prefect", "--json")
    assert "Going on from iteration" in next(first.stderr)
    second = command("resume", run, "--no-prefect", "--json")
    assert second.returncode == 2 and "Another process" in json.loads(second.stdout)["problems"][0]["message"]
    first.terminate()
    output, errors = first.communicate(timeout=120)
    assert (first.returncode, json.loads(output)["run_dir"]) == (143, str(run))
    assert f"To go on: sectorplan resume {run}" in errors

    replayed = command("replay", run)
    assert replayed.returncode == 0 and "The replay matches" in replayed.stdout


def test_verify_says_how_much_of_the_bound_needs_a_replay(command, new_run):
    run = new_run(Path(__file__).parents[2] / "examples" / "cement", gap=0)
    manifest = json.loads((run / "manifest.json").read_text())
    verdict = json.loads(command("verify", run, "--json").stdout)
    assert verdict["sound"] and verdict["problems"] == []
    assert verdict["price_bound"] + verdict["needs_replay"] == pytest.approx(manifest["lower_bound"])
    assert verdict["needs_replay"] > 0
    assert f"The other {verdict['needs_replay']:,.2f} of the claimed" in command("verify", run).stdout


def test_history_lists_runs_in_order_and_names_a_broken_one(command, new_run, mills, tmp_path):
    runs = [new_run(mills), new_run(mills, method="classic")]
    mills["demand"].loc[2] = ["island", 1]
    runs.append(new_run(mills))
    broken = shutil.copytree(runs[0], tmp_path / "runs" / "broken")
    (broken / "manifest.json").write_text("{")
    (tmp_path / "runs" / "notes.txt").touch()

    done = command("history", tmp_path / "runs", "--json")
    entries = json.loads(done.stdout)
    assert done.returncode == 0 and "broken: manifest.json is not JSON" in done.stderr
    assert [entry["run_dir"] for entry in entries] == list(map(str, runs))
    assert [entry["total_cost"] for entry in entries] == [490, 490, None] and entries[2][
        "status"
    ] == "infeasible"
    first, second, third = (entry["input_fingerprint"] for entry in entries)
    assert first == second != third
    assert command("history", "absent").returncode == 2


def test_resuming_a_proved_run_starts_no_server_and_a_folder_that_is_no_run_exits_2(
    command, new_run, mills, tmp_path
):
    done = command("resume", new_run(mills), "--json", "--time-limit", 5)
    assert (done.returncode, json.loads(done.stdout)["status"]) == (0, "optimal")
    assert "Nothing to resume" in done.stderr and "Prefect" not in done.stderr
    done = command("resume", tmp_path / "runs")
    assert done.returncode == 2 and "not a run folder" in done.stderr
