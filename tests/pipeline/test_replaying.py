import hashlib
import json
import shutil

import pandas as pd
import pytest
from sectorplan.pipeline import InputError, solve
from sectorplan.pipeline.loop.monitor import Monitor
from sectorplan.pipeline.loop.provenance import changes_since
from sectorplan.pipeline.replaying import replay_run
from sectorplan.store.stored import StoredRun


def differences(folder):
    return replay_run(StoredRun(folder), Monitor())


@pytest.mark.parametrize("method", ["certified", "classic"])
@pytest.mark.parametrize("time_limit", [1e-6, 0.05, 0.4])
def test_a_run_replays_wherever_the_clock_stopped_it(hard_folder, new_run, method, time_limit):
    assert differences(new_run(hard_folder, method=method, time_limit=time_limit)) == []


def test_an_infeasible_run_replays(mills, new_run):
    mills["demand"].loc[2] = ["island", 1]
    assert differences(new_run(mills)) == []


def test_a_run_replays_with_its_own_seed_and_not_with_another_selection(hard_folder, new_run):
    folder, name = new_run(hard_folder, max_iterations=2, seed=1), "plan/selection.parquet"
    assert differences(folder) == []

    pd.read_parquet(folder / name).iloc[1:].to_parquet(folder / name)
    manifest = json.loads((folder / "manifest.json").read_text())
    manifest["files_written"][name] = hashlib.sha256((folder / name).read_bytes()).hexdigest()
    (folder / "manifest.json").write_text(json.dumps(manifest))
    assert differences(folder) == ["plan/selection.parquet differs from the replay's."]


def test_a_warm_start_begins_at_the_last_plan_and_replays_without_it(hard_folder, new_run, tmp_path):
    yesterday = new_run(hard_folder, max_iterations=4)
    data = shutil.copytree(hard_folder, tmp_path / "tonight")
    demand = pd.read_csv(data / "demand.csv")
    demand.assign(quantity=demand.quantity * 0.999).to_csv(data / "demand.csv", index=False)

    tonight = StoredRun(new_run(data, max_iterations=1, warm_start="latest"))
    assert tonight.manifest.warm_start.run_dir == str(yesterday)
    # With a little less demand, yesterday's plants can do it for no more.
    assert tonight.manifest.total_cost <= StoredRun(yesterday).manifest.total_cost
    assert solve(data, max_iterations=1, warm_start=yesterday).total_cost == tonight.manifest.total_cost
    shutil.rmtree(yesterday)
    assert differences(tonight.folder) == []


def test_the_latest_run_is_the_newest_with_a_plan_and_the_first_starts_cold(mills, new_run):
    assert StoredRun(new_run(mills, warm_start="latest")).manifest.warm_start is None
    newest = [new_run(mills) for _ in range(3)][-1]
    infeasible = new_run(mills | {"demand": pd.DataFrame({"customer": ["island"], "quantity": 1})})
    assert StoredRun(new_run(mills, warm_start="latest")).manifest.warm_start.run_dir == str(newest)
    with pytest.raises(InputError, match="has no plan"):
        new_run(mills, warm_start=infeasible)


def test_replay_says_when_the_solver_or_the_processor_differs(command, mills, new_run):
    path = new_run(mills) / "manifest.json"
    assert list(changes_since(StoredRun(path.parent).manifest)) == []
    manifest = json.loads(path.read_text()) | {"solver_fingerprint": "ab" * 32, "processor": "sparc v9"}
    path.write_text(json.dumps(manifest))
    done = command("replay", path.parent)
    assert done.returncode == 0 and "The replay matches" in done.stdout
    assert "had the solver abababababab" in done.stdout and "had the processor sparc v9" in done.stdout

    path.write_text(json.dumps(manifest | {"total_cost": 489}))
    done = command("replay", path.parent)
    assert done.returncode == 1 and "had the solver abababababab" in done.stdout
