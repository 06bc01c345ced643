"""Run the flow for the command line, on the configured Prefect server or on a local one."""

import os
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from typing import Any
from urllib.parse import urlsplit

import httpx
from prefect import get_client
from prefect.context import refresh_global_settings_context
from prefect.events.worker import EventsWorker
from prefect.logging.handlers import APILogWorker
from prefect.settings import get_current_settings

from ..pipeline.running import Run, load_kernels
from .planning import Handover, NoPlanError, handover, plan
from .server import ServerError, local_server

_RECORDING_SECONDS = 120


@contextmanager
def prefect_api(shared: Handover) -> Iterator[None]:
    """Within this, Prefect has a server that answers."""
    monitor = shared.monitor
    if url := get_current_settings().api.url:
        _require_answer(url)
        load_kernels(monitor)
        yield
        return
    monitor.note(
        "Starting a local Prefect server, which takes 10 to 20 s. "
        "To skip the wait, set PREFECT_API_URL or pass --no-prefect."
    )
    with local_server(meanwhile=lambda: load_kernels(monitor)) as url:
        os.environ["PREFECT_API_URL"] = url
        os.environ["no_proxy"] = f"127.0.0.1,{os.getenv('no_proxy') or os.getenv('NO_PROXY', '')}"
        refresh_global_settings_context()
        try:
            yield
        finally:
            _wait_for_records(shared)


def run_flow(shared: Handover, **parameters: Any) -> Run:
    def call() -> None:
        handover.set(shared)
        plan(**parameters)

    try:
        # On the main thread Prefect would take over SIGTERM, and crash the run before its plan is written.
        with ThreadPoolExecutor(1) as pool:
            pool.submit(call).result()
    except NoPlanError:
        pass
    except Exception as error:
        if shared.stages is None:
            raise ServerError(f"The Prefect server did not accept the flow run: {error}") from error
        if shared.run is None:
            raise
        shared.monitor.note(f"Warning: the run is written, but Prefect did not record its end: {error}")
    assert shared.run
    return shared.run


def _require_answer(url: str) -> None:
    shown = url.replace(urlsplit(url).netloc, urlsplit(url).netloc.rpartition("@")[2])  # with no password
    with get_client(sync_client=True) as client:
        error = client.api_healthcheck()
    if error:
        cause = str(error).partition("\n")[0] or type(error).__name__
        raise ServerError(
            f"The Prefect server at {shown} does not answer ({cause}). "
            "Start it, or change PREFECT_API_URL or the Prefect profile, or pass --no-prefect."
        )


def _wait_for_records(shared: Handover) -> None:
    """Task runs are recorded in the background, and a server that stops too soon loses the last of them."""
    EventsWorker.drain_all()
    APILogWorker.drain_all()
    if shared.stages is None:
        return
    finished = {
        "flow_runs": {"id": {"any_": [shared.flow_run_id]}},
        "task_runs": {"state": {"type": {"any_": ["COMPLETED", "FAILED", "CRASHED", "CANCELLED"]}}},
    }
    deadline = time.monotonic() + _RECORDING_SECONDS
    with get_client(sync_client=True) as client, suppress(httpx.HTTPError):
        while time.monotonic() < deadline:
            if client.request("POST", "/task_runs/count", json=finished).json() >= shared.stages.submitted:
                return
            time.sleep(0.2)
    shared.monitor.note("Warning: the local Prefect server did not record every task run.")
