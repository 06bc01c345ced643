"""However a run ends, it can go on, and it ends where it would have without the break."""

import errno
import json
import multiprocessing
import os
import random
import shutil
import time
from pathlib import Path

import pandas as pd
import pytest
from sectorplan.locations.paths import AnyPath
from sectorplan.pipeline import InputError, Settings
from sectorplan.pipeline.loop import checkpoint
from sectorplan.pipeline.loop.monitor import Monitor
from sectorplan.pipeline.replaying import replay_run
from sectorplan.pipeline.resuming import resumption
from sectorplan.pipeline.running import NewRun, run_plainly
from sectorplan.pipeline.verifying import verify_run
from sectorplan.store.stored import StoredRun
from sectorplan.tables import read_case

ITERATIONS = 3


@pytest.fixture(scope="module")
def order(hard_folder, tmp_path_factory):
    settings = Settings(max_iterations=ITERATIONS, time_limit=600)
    return NewRun(read_case(hard_folder), settings, tmp_path_factory.mktemp("unbroken"))


@pytest.fixture(scope="module")
def unbroken(order):
    return Path(run_plainly(order, Monitor()).manifest.run_dir)


@pytest.fixture
def finished(unbroken, tmp_path):
    return shutil.copytree(unbroken, tmp_path / "moved")


def stopping_after(number):
    monitor = Monitor()
    monitor.progress = lambda step: step.number == number and monitor.stop.set()
    return monitor


class LateStop:
    """A signal that comes at the n-th look at the clock after an iteration, which cuts the next one short."""

    def __init__(self, monitor, after, looks):
        self.left, monitor.stop = None, self
        monitor.progress = lambda step: step.number == after and setattr(self, "left", looks)

    def is_set(self):
        if self.left is not None:
            self.left -= 1
        return self.left is not None and self.left < 0

    def set(self):
        self.left = 0


def cut_in_iteration(number, looks=6):
    monitor = Monitor()
    LateStop(monitor, number - 1, looks)
    return monitor


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def is_tidy(folder):
    on_disk = {path.relative_to(folder).as_posix() for path in contents(folder)}
    return on_disk == {"manifest.json", *StoredRun(folder).manifest.files_written}


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_a_run_killed_at_20_seeded_moments_resumes_to_the_same_plan(
    hard_folder, unbroken, resume, same_result, wait_for, tmp_path
):
    # Each victim is forked from a process that has the libraries loaded, which saves seconds each time.
    processes = multiprocessing.get_context("forkserver")
    processes.set_forkserver_preload(["sectorplan.pipeline.running", "sectorplan.report.plan.files"])
    manifest, case = StoredRun(unbroken).manifest, read_case(hard_folder)
    moments, reached = random.Random(6), set()
    for trial in range(20):
        out = tmp_path / str(trial)
        order = NewRun(case, Settings(max_iterations=ITERATIONS, time_limit=600), out)
        script = "run_plainly(order, Monitor()); time.sleep(600)"
        names = {"run_plainly": run_plainly, "order": order, "Monitor": Monitor}
        victim = processes.Process(target=exec, args=(f"import time; {script}", names))
        victim.start()
        # A seeded part of the way through each iteration in turn, and through the writing of the plan.
        after = "manifest.json" if trial % 4 == 0 else f"iterations/{trial % 4:03d}"
        wait_for(lambda out=out, after=after: list(out.glob(f"*/{after}")), step=0.002)
        time.sleep(moments.random() ** 2 * manifest.seconds / ITERATIONS)
        victim.kill()
        victim.join()
        [folder] = out.iterdir()
        for table in folder.rglob("*.parquet"):
            pd.read_parquet(table)
        reached.add(StoredRun(folder).manifest.checkpoint)
        resume(folder)
        same_result(folder, unbroken)
        assert is_tidy(folder)
    assert len(reached) >= 3


def test_a_disk_that_fills_midway_loses_nothing(mills, new_run, resume, same_result, tmp_path, monkeypatch):
    """Also when it fills again during the resume."""
    write, room = AnyPath.write, [10**6]

    def limited(path, content):
        room[0] -= 1
        if room[0] < 0:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        write(path, content)

    monkeypatch.setattr(AnyPath, "write", limited)
    unbroken = new_run(mills, method="classic")
    writes, first = 10**6 - room[0], len(mills) + 2  # the inputs, the history and the manifest
    for allowed in range(first, writes, 3):
        room[0], out = allowed, tmp_path / str(allowed)
        with pytest.raises(OSError) as caught:
            new_run(mills, out=out, method="classic")
        [folder] = out.iterdir()
        assert f"sectorplan resume {folder}" in caught.value.__notes__[0]
        room[0] = allowed % 7
        with pytest.raises(OSError):
            resume(folder)
        room[0] = 10**6
        resume(folder)
        same_result(folder, unbroken)
        assert is_tidy(folder)


def test_an_interrupted_run_finishes_what_it_was_asked(hard_folder, new_run, resume, unbroken, same_result):
    folder = new_run(hard_folder, cut_in_iteration(3), max_iterations=ITERATIONS, workers=1)
    before = StoredRun(folder).manifest
    assert (before.stop_reason, before.iterations, before.checkpoint) == ("interrupted", 3, 2)
    assert replay_run(StoredRun(folder), Monitor()) == []

    after = resume(folder, workers=2)
    same_result(folder, unbroken)
    assert after.seconds > before.seconds and verify_run(folder).faults == []
    assert replay_run(StoredRun(folder), Monitor()) == []


def test_more_iterations_keep_the_earlier_result_on_record(
    hard_folder, new_run, resume, unbroken, same_result
):
    folder = new_run(hard_folder, max_iterations=2)
    before = {
        name: (folder / name).read_bytes()
        for name in ("manifest.json", "plan/shipments.parquet", "report.html")
    }
    [earlier] = resume(folder, max_iterations=ITERATIONS).earlier
    same_result(folder, unbroken)
    assert {name: (folder / earlier.folder / name).read_bytes() for name in before} == before
    assert (
        json.loads(before["manifest.json"]).items()
        >= {"total_cost": earlier.total_cost, "iterations": 2}.items()
    )


def test_a_time_limit_is_more_time_and_lifts_an_iteration_limit_that_was_reached(finished, resume):
    before = StoredRun(finished).manifest
    after = resume(finished, stopping_after(ITERATIONS + 1), time_limit=500)
    assert after.settings["time_limit"] == before.seconds + 500 and after.iterations == ITERATIONS + 1
    assert after.run_dir == str(finished) and after.total_cost <= before.total_cost


def test_an_iteration_limit_that_was_not_reached_stays(hard_folder, new_run, resume):
    folder = new_run(hard_folder, stopping_after(1), max_iterations=2)
    assert resume(folder, time_limit=500).iterations == 2


def test_a_run_that_the_clock_stopped_replays_and_needs_a_flag_to_go_on(hard_folder, new_run, resume):
    folder = new_run(hard_folder, time_limit=0.3)
    assert replay_run(StoredRun(folder), Monitor()) == []
    before = contents(folder)
    stopped = resume(folder)
    assert stopped.stop_reason == "time_limit" and contents(folder) == before
    assert resume(folder, max_iterations=99).settings["time_limit"] == stopped.seconds + 0.3


def test_a_resume_with_too_little_time_ends_no_worse(hard_folder, new_run, resume):
    # Only the iteration that was cut short has found this plan.
    folder = new_run(hard_folder, cut_in_iteration(2, looks=12), workers=1)
    before = StoredRun(folder).manifest
    assert before.checkpoint == 1 and before.total_cost is not None
    for _ in range(2):
        after = resume(folder, time_limit=1e-9)
        assert after.total_cost <= before.total_cost and after.lower_bound >= before.lower_bound
    assert verify_run(folder).faults == [] and replay_run(StoredRun(folder), Monitor()) == []


@pytest.mark.parametrize("time_limit", [None, 5])
def test_a_proved_result_is_left_as_it_is(mills, new_run, resume, time_limit):
    optimal = new_run(mills)
    mills["demand"].loc[2] = ["island", 1]
    for folder, status in ((optimal, "optimal"), (new_run(mills), "infeasible")):
        before = contents(folder)
        assert resume(folder, time_limit=time_limit).status == status
        assert contents(folder) == before and not (folder / "checkpoints").exists()


def test_a_resume_that_fails_at_once_leaves_a_finished_run_sound(finished, resume, monkeypatch):
    write = AnyPath.write

    def all_but_the_manifest(path, content):
        if str(path) == str(finished / "manifest.json"):
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        write(path, content)

    monkeypatch.setattr(AnyPath, "write", all_but_the_manifest)
    with pytest.raises(OSError):
        resume(finished, time_limit=5)
    assert verify_run(finished).faults == []


@pytest.mark.parametrize("mishap", ["upgrade", "lost"])
def test_without_a_usable_checkpoint_it_begins_at_the_best_plan(finished, resume, monkeypatch, mishap):
    before, notes = StoredRun(finished).manifest, []
    if mishap == "upgrade":
        monkeypatch.setattr(checkpoint, "header", lambda: b"a later release")
    else:
        shutil.rmtree(finished / "checkpoints")
    monitor = stopping_after(1)
    monitor.note = notes.append
    after = resume(finished, monitor, time_limit=500)
    assert any("The iterations begin again" in note for note in notes) and after.iterations == 1
    assert len(after.earlier) == 1
    assert after.total_cost <= before.total_cost and after.lower_bound >= before.lower_bound
    assert verify_run(finished).faults == [] and is_tidy(finished)
    assert replay_run(StoredRun(finished), Monitor()) == []


@pytest.mark.parametrize("name", ["inputs/demand.parquet", "plan/selection.parquet", "history.parquet"])
def test_an_altered_run_is_refused_and_left_alone(finished, resume, name):
    with (finished / name).open("ab") as file:
        file.write(b" ")
    before = contents(finished)
    with pytest.raises(InputError, match=f"{name} has changed"):
        resume(finished, time_limit=5)
    assert contents(finished) == before


def test_a_run_cannot_be_resumed_while_it_runs_or_is_being_resumed(mills, new_run, resume, tmp_path):
    def intrude(step):
        with pytest.raises(InputError, match="Another process"):
            resume(next((tmp_path / "runs").iterdir()))

    folder = new_run(mills, Monitor(progress=intrude))
    with resumption(folder, Monitor()):
        intrude(None)


def test_a_resume_keeps_a_file_that_the_user_saved_beside_the_plan(hard_folder, new_run, resume):
    folder = new_run(hard_folder, max_iterations=1)
    (folder / "plan" / "shipments.csv").write_text("mine")
    resume(folder, max_iterations=2)
    assert (folder / "plan" / "shipments.csv").read_text() == "mine"
