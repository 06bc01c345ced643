"""The installed command, as a user or a script meets it."""

import hashlib
import json
import os
import pty
import shutil
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pandas as pd
import pytest
from sectorplan.pipeline.verifying import verify_run

FIELDS = {"run_dir", "status", "total_cost", "lower_bound", "gap", "iterations", "seconds"}
COLUMNS = {
    "history": "iteration seconds cost best_cost lower_bound",
    "iterations/001/shipments": "plant customer product period quantity",
    "iterations/001/coefficients": "plant product period mu",
    "iterations/001/prices": "customer product period v",
    "iterations/001/selection": "plant variant",
    "plan/selection": "plant variant",
    "plan/production": "plant variant product period quantity",
    "plan/shipments": "plant customer product period quantity",
    "plan/shortages": "customer product period quantity",
    "plan/deliveries": "source plant material period quantity",
    "plan/costs": "kind plant product period nominal discounted",
    "plan/prices": "kind customer plant source product material period price nominal",
}


def imported(stderr):
    return {line.rpartition("|")[2].strip() for line in stderr.splitlines() if line.startswith("import time")}


def test_json_and_the_run_folder_follow_the_manual(command, mills_folder, tmp_path):
    done = command("run", mills_folder, "--no-prefect", "--json", PYTHONPROFILEIMPORTTIME="1")
    summary = json.loads(done.stdout)
    assert done.returncode == 0 and set(summary) == FIELDS
    assert (summary["status"], summary["total_cost"]) == ("optimal", pytest.approx(490))
    assert "pandas" in imported(done.stderr) and "prefect" not in imported(done.stderr)

    run = Path(summary["run_dir"])
    assert run.parent == tmp_path / "runs"
    for name, columns in COLUMNS.items():
        assert set(columns.split()) <= set(pd.read_parquet(run / f"{name}.parquet")), name
    manifest = json.loads((run / "manifest.json").read_text())
    assert summary.items() <= manifest.items()
    assert (manifest["format_version"], manifest["stop_reason"], manifest["flow_run_id"]) == (
        1,
        "gap_proved",
        None,
    )
    read = {file["path"]: file["sha256"] for file in manifest["files_read"]}
    assert read == {
        path.name: hashlib.sha256(path.read_bytes()).hexdigest() for path in mills_folder.iterdir()
    }

    assert command("verify", run).returncode == 0
    (run / "plan" / "selection.parquet").unlink()
    broken = command("verify", run)
    assert broken.returncode == 1 and "plan/selection.parquet is missing" in broken.stdout


def test_a_pipe_gets_plain_lines_and_a_summary(command, mills_folder):
    done = command("run", mills_folder, "--no-prefect", "--method", "classic", "--out", "plans")
    assert "iteration   1" in done.stderr and "\x1b" not in done.stdout + done.stderr
    assert "converged" in done.stdout or "cycled" in done.stdout
    for part in ("north", "south", "490.00", "Files: plans/"):
        assert part in done.stdout


def test_a_terminal_gets_live_progress(hard_folder, tmp_path):
    ours, theirs = pty.openpty()
    arguments = ["run", hard_folder, "--no-prefect", "--max-iterations", "2", "--out", tmp_path]
    executable, shown = Path(sys.executable).with_name("sectorplan"), b""
    with subprocess.Popen(
        [executable, *arguments], stdout=theirs, stderr=theirs, env=os.environ | {"TERM": "xterm"}
    ):
        os.close(theirs)
        with suppress(OSError):  # how Linux reports that the other end has closed
            while chunk := os.read(ours, 4096):
                shown += chunk
    os.close(ours)
    assert b"\x1b[2K" in shown and b"best cost" in shown and b"Files:" in shown


def test_bad_tables_exit_2_before_prefect_is_loaded(command, mills_folder, tmp_path):
    data = shutil.copytree(mills_folder, tmp_path / "data")
    (data / "demand.csv").write_text("customer,quantity\nport,-5\ntown,many\n")
    done = command("run", data, "--json", PYTHONPROFILEIMPORTTIME="1")
    summary = json.loads(done.stdout)
    assert done.returncode == 2
    assert sorted((problem["file"], problem["row"]) for problem in summary.pop("problems")) == [
        ("demand.csv", 2),
        ("demand.csv", 3),
    ]
    assert summary == dict.fromkeys(FIELDS)
    assert "prefect" not in imported(done.stderr) and not (tmp_path / "runs").exists()


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--gap", "small"], "--gap"),
        (["--gap", "-1"], "gap is -1"),
        (["--method", "magic"], "magic"),
        (["--wrokers", "1"], "--wrokers"),
        (["--config", "absent.yaml"], "absent.yaml"),
        (["--out", "taken"], "taken: it is a file"),
    ],
)
def test_bad_usage_exits_2_with_json_too(command, mills_folder, tmp_path, flags, cause):
    (tmp_path / "taken").touch()
    done = command("run", mills_folder, "--json", *flags)
    summary = json.loads(done.stdout)
    assert done.returncode == 2 and set(summary) == FIELDS | {"problems"}
    assert cause in summary["problems"][0]["message"]
    assert cause in done.stderr and "Traceback" not in done.stderr


def test_an_infeasible_case_exits_3_with_its_cause(command, mills_folder, tmp_path):
    data = shutil.copytree(mills_folder, tmp_path / "data")
    (data / "demand.csv").write_text("customer,quantity\nport,50\ntown,40\nisland,1\n")
    done = command("run", data, "--no-prefect", "--json")
    summary = json.loads(done.stdout)
    assert (done.returncode, summary["status"], summary["total_cost"]) == (3, "infeasible", None)
    assert "island" in summary["problems"][0]["message"]
    assert verify_run(Path(summary["run_dir"])).faults == []
    assert "island" in command("run", data, "--no-prefect").stdout


@pytest.mark.parametrize(("number", "code"), [(signal.SIGINT, 130), (signal.SIGTERM, 143)])
def test_a_signal_ends_the_run_with_its_best_plan(start_command, hard_folder, number, code):
    process = start_command("run", hard_folder, "--no-prefect", "--json", "--time-limit", 600)
    next(line for line in process.stderr if "best cost" in line and "best cost none" not in line)
    process.send_signal(number)
    summary = json.loads(process.communicate(timeout=120)[0])
    assert (process.returncode, summary["status"]) == (code, "feasible")
    assert json.loads(Path(summary["run_dir"], "manifest.json").read_text())["stop_reason"] == "interrupted"
    assert verify_run(Path(summary["run_dir"])).faults == []


def test_help_loads_no_heavy_library(command):
    done = command("--help", PYTHONPROFILEIMPORTTIME="1")
    assert done.returncode == 0 and "verify" in done.stdout
    assert "typer" in imported(done.stderr)
    assert not imported(done.stderr) & {"numpy", "pandas", "numba", "prefect"}
