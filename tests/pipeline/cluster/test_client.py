"""Against a real Dask scheduler and worker processes, on loopback."""

import json
import os
import signal
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import psutil
import pytest
from distributed import Client, LocalCluster
from sectorplan.pipeline import InputError
from sectorplan.pipeline.cluster import client as cluster
from sectorplan.pipeline.cluster import worker
from sectorplan.pipeline.loop.monitor import Monitor
from sectorplan.pipeline.loop.provenance import changes_since, processor
from sectorplan.pipeline.replaying import replay_run
from sectorplan.store.stored import StoredRun

ITERATIONS = 4


@pytest.fixture
def dask(service, free_port):
    """A client, the scheduler's process, and those of two workers. Each has a working folder of its own."""
    port = free_port()
    address, loopback = (
        f"tcp://127.0.0.1:{port}",
        ("--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0", "--no-dashboard"),
    )
    with ExitStack() as stack:
        scheduler = stack.enter_context(service("distributed.cli.dask_scheduler", "--port", port, *loopback))
        flags = (address, "--nthreads", 1, "--no-nanny", *loopback)
        workers = [stack.enter_context(service("distributed.cli.dask_worker", *flags)) for _ in range(2)]
        client = Client(address, timeout=120, set_as_default=False)
        stack.callback(client.close, timeout=1)
        client.wait_for_workers(2, timeout=120)
        yield client, scheduler, workers


def test_the_plan_is_the_local_one_whatever_is_lost(
    dask, hard_folder, new_run, same_result, wait_for, monkeypatch
):
    client, scheduler, workers = dask
    local = new_run(hard_folder, max_iterations=ITERATIONS)
    on_dask = {"max_iterations": ITERATIONS, "dask": client.scheduler.address}
    notes, models_sent, run = [], [], Client.run

    def watched(self, function, *arguments, **options):
        if function is worker.keep:
            models_sent.extend(options["workers"])
        return run(self, function, *arguments, **options)

    monkeypatch.setattr(Client, "run", watched)
    same_result(new_run(hard_folder, Monitor(notes.append), **on_dask), local)
    assert sorted(models_sent) == sorted(client.nthreads())  # once each
    done = client.run(lambda dask_worker: dask_worker.state.executed_count)
    assert min(done.values()) > ITERATIONS and not any("Warning" in note for note in notes)
    assert not any(client.run(lambda: len(sys.modules["sectorplan.pipeline.cluster.worker"]._kept)).values())

    # The clock and a signal both reach the workers, and such a run replays without them.
    cut = new_run(hard_folder, dask=client.scheduler.address, time_limit=1)
    assert replay_run(StoredRun(cut), Monitor()) == []

    def kill_a_busy_worker():
        wait_for(lambda: all(client.processing().values()), step=0.001)
        os.kill(workers[0].pid, signal.SIGKILL)

    with ThreadPoolExecutor(1) as killer:
        monitor = Monitor(notes.append, lambda step: step.number == 1 and killer.submit(kill_a_busy_worker))
        same_result(new_run(hard_folder, monitor, **on_dask), local)
    assert workers[0].poll() == -signal.SIGKILL and not any("Warning" in note for note in notes)

    monitor = Monitor(notes.append, lambda step: step.number == 2 and scheduler.kill())
    same_result(new_run(hard_folder, monitor, **on_dask), local)
    assert "They run here" in notes[-1]


def test_an_adaptive_cluster_is_woken_and_its_other_processor_is_told_of(
    hard_folder, new_run, same_result, monkeypatch
):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 120)  # A busy machine is slow to start a worker.
    loopback = {
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
        "scheduler_kwargs": {"dashboard": False},
    }
    notes = []
    with LocalCluster(
        n_workers=0, threads_per_worker=1, env={"NUMBA_CPU_NAME": "generic"}, **loopback
    ) as adaptive:
        adaptive.adapt(minimum=0, maximum=1, interval="200ms", wait_count=100)
        folder = new_run(
            hard_folder, Monitor(notes.append), max_iterations=2, dask=adaptive.scheduler_address
        )
    [warning] = [note for note in notes if "Warning" in note]
    assert "Working on Dask, with 1 worker." in notes and "generic" in warning
    manifest = StoredRun(folder).manifest
    assert (manifest.processor, [name.split()[1] for name in manifest.other_processors]) == (
        processor(),
        ["generic"],
    )
    assert ["generic" in change for change in changes_since(manifest)] == [True]
    same_result(folder, new_run(hard_folder, max_iterations=2))


def test_a_scheduler_that_does_not_answer_is_a_clear_error(mills, new_run, free_port, tmp_path, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.3)
    with pytest.raises(InputError, match="does not answer"):
        new_run(mills, dask=f"127.0.0.1:{free_port()}")
    assert list(tmp_path.glob("runs/*")) == []
    assert StoredRun(new_run(mills, dask="off")).manifest.total_cost == 490  # as the message advises


def test_ctrl_c_on_a_local_cluster_keeps_the_plan_and_leaves_no_worker(start_command, hard_folder, wait_for):
    process = start_command(
        "run", hard_folder, "--no-prefect", "--json", "--dask", "local", "--workers", 1, "--time-limit", 600
    )
    next(line for line in process.stderr if line.startswith("iteration   2"))
    children = psutil.Process(process.pid).children(recursive=True)
    os.killpg(process.pid, signal.SIGINT)
    output, errors = process.communicate(timeout=120)
    assert (process.returncode, json.loads(output)["status"]) == (130, "feasible")
    assert children and "Warning" not in errors and "Traceback" not in errors
    wait_for(lambda: not any(child.is_running() and child.status() != "zombie" for child in children), 30)
