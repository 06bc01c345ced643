"""A Prefect server for the command line: the configured one, or a local one."""

import os
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from urllib.parse import urlsplit

import httpx
from prefect import get_client
from prefect.context import refresh_global_settings_context
from prefect.events.worker import EventsWorker
from prefect.logging.handlers import APILogWorker
from prefect.settings import get_current_settings

from ..pipeline.monitor import Monitor
from ..pipeline.running import load_kernels
from ..tasks.stages import submitted
from .server import ServerError, local_server

_RECORDING_SECONDS = 120
_RECORDS_LOST = "Warning: the Prefect server did not record every task run. The run folder is not affected."


@contextmanager
def prefect_api(monitor: Monitor) -> Iterator[None]:
    """Within this, Prefect has a server that answers."""
    if url := get_current_settings().api.url:
        require_answer(
            url, "Start it, or change PREFECT_API_URL or the Prefect profile, or pass --no-prefect."
        )
        load_kernels(monitor)
        try:
            yield
        finally:
            if not _deliver_events():
                monitor.note(_RECORDS_LOST)
        return
    monitor.note(
        "Starting a local Prefect server, which takes 10 to 20 s. "
        "To skip the wait, set PREFECT_API_URL or pass --no-prefect."
    )
    with local_server(meanwhile=lambda: load_kernels(monitor)) as url:
        os.environ["PREFECT_API_URL"] = url
        os.environ["no_proxy"] = f"127.0.0.1,{os.getenv('no_proxy') or os.getenv('NO_PROXY', '')}"
        os.environ.setdefault("PREFECT_CLIENT_MAX_RETRIES", "2")  # If this server dies, it stays dead.
        refresh_global_settings_context()
        try:
            yield
        finally:
            if not (_deliver_events() and _all_recorded()):
                monitor.note(_RECORDS_LOST)


def _connection_error() -> Exception | None:
    with get_client(sync_client=True) as client:
        return client.api_healthcheck()


def require_answer(url: str, advice: str) -> None:
    if error := _connection_error():
        host = urlsplit(url).netloc
        shown = url.replace(host, host.rpartition("@")[2])  # with no password
        cause = str(error).replace(url, shown).partition("\n")[0] or type(error).__name__
        raise ServerError(f"The Prefect server at {shown} does not answer ({cause}). {advice}")


def _deliver_events() -> bool:
    """Send what is queued, while the server answers: Prefect would retry each event for seconds."""

    def drain() -> None:
        EventsWorker.drain_all()
        APILogWorker.drain_all()

    sender = threading.Thread(target=drain, daemon=True)
    sender.start()
    while True:
        sender.join(timeout=3)
        if not sender.is_alive():
            return True
        if _connection_error():
            return False


def _all_recorded() -> bool:
    """Task runs are recorded in the background, and a server that stops too soon loses the last of them."""
    if not submitted:
        return True
    finished = {
        "flow_runs": {"id": {"any_": list(submitted)}},
        "task_runs": {"state": {"type": {"any_": ["COMPLETED", "FAILED", "CRASHED", "CANCELLED"]}}},
    }
    deadline = time.monotonic() + _RECORDING_SECONDS
    with get_client(sync_client=True) as client, suppress(httpx.HTTPError):
        while time.monotonic() < deadline:
            if client.request("POST", "/task_runs/count", json=finished).json() >= submitted.total():
                return True
            time.sleep(0.2)
    return False
