import hashlib
import json
import shutil

import pandas as pd
import pytest
from sectorplan.pipeline.running import Monitor, plain_stages, run_to_folder
from sectorplan.pipeline.verifying import verify_run
from sectorplan.schemas.settings import Settings
from sectorplan.tables import read_case


@pytest.fixture(scope="module")
def finished(mills_folder, tmp_path_factory):
    settings, monitor = Settings(), Monitor()
    with plain_stages(settings, monitor) as stages:
        case = read_case(mills_folder, settings.input)
        return run_to_folder(
            case, settings, stages, monitor, tmp_path_factory.mktemp("runs")
        ).manifest.run_dir


@pytest.fixture
def run(finished, tmp_path):
    return shutil.copytree(finished, tmp_path / "moved")


def change_manifest(run, **fields):
    path = run / "manifest.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | fields))


def test_a_run_is_sound_wherever_it_is_moved(run):
    assert verify_run(run) == []


def test_any_file_that_is_altered_or_removed_is_named(run):
    files = list(run.rglob("*.parquet"))
    assert len(files) >= 4 + 4 + 1 + 7  # inputs, an iteration, the history, the plan
    for path in files:
        name, content = path.relative_to(run).as_posix(), path.read_bytes()
        path.write_bytes(content + b" ")
        assert verify_run(run) == [f"{name} has changed since the run."]
        path.unlink()
        assert verify_run(run) == [f"{name} is missing."]
        path.write_bytes(content)


def test_a_table_added_to_the_inputs_is_named(run):
    (run / "inputs" / "resources.csv").write_text("resource,limit\ncapital,1\n")
    assert verify_run(run) == ["inputs/resources.csv is not in the manifest."]


def test_a_false_plan_fails_even_with_a_matching_hash(run):
    path = run / "plan" / "shipments.parquet"
    pd.read_parquet(path).assign(quantity=1.0).to_parquet(path)
    hashes = json.loads((run / "manifest.json").read_text())["files_written"]
    change_manifest(
        run, files_written=hashes | {"plan/shipments.parquet": hashlib.sha256(path.read_bytes()).hexdigest()}
    )
    assert "not the demand" in verify_run(run)[0]


@pytest.mark.parametrize(
    ("fields", "fault"),
    [
        ({"total_cost": 400, "lower_bound": 400, "gap": 0}, "but the plan costs 490"),
        ({"lower_bound": 245, "gap": 0}, "cost and lower bound give 0.5"),
        ({"lower_bound": 245, "gap": 0.5}, "The status is optimal, but"),
        ({"lower_bound": 735, "gap": -0.5}, "The lower bound is above"),
        ({"status": "infeasible"}, "does not fit"),
        ({"status": None}, "has not finished"),
        ({"format_version": 2}, "not in format version 1"),
    ],
)
def test_a_false_manifest_fails(run, fields, fault):
    change_manifest(run, **fields)
    assert fault in verify_run(run)[0]


def test_a_folder_that_is_no_run_fails(tmp_path):
    assert "manifest.json cannot be read" in verify_run(tmp_path)[0]
    (tmp_path / "manifest.json").write_text("{")
    assert "not JSON" in verify_run(tmp_path)[0]
