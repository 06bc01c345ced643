"""Let a flow run that is cancelled write its plan first."""

import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from contextvars import copy_context
from typing import Any, TypeVar

from prefect import get_client
from prefect.runtime import flow_run

from ..pipeline.loop.monitor import Monitor

T = TypeVar("T")
POLL_SECONDS = 1.5


def until_cancelled(work: Callable[[], T], monitor: Monitor) -> T:
    """Do `work`, and set the monitor's `stop` on a signal, or on a cancel in the UI."""
    ended = threading.Event()
    threading.Thread(target=copy_context().run, args=[_watch_state, ended, monitor], daemon=True).start()
    # On the main thread, Prefect would turn SIGTERM into an exception in the middle of `work`.
    with ThreadPoolExecutor(1) as pool:
        future = pool.submit(copy_context().run, work)
        try:
            with monitor.stopping_on_error():
                future.exception()
        finally:
            ended.set()
        return future.result()


def _watch_state(ended: threading.Event, monitor: Monitor) -> None:
    """Prefect sends no signal to a flow run that no worker started."""
    watched: list[Any] = []
    while not ended.wait(POLL_SECONDS):
        with suppress(Exception), get_client(sync_client=True) as client:  # A run outlives its server.
            watched = watched or [name for name in (flow_run.id, flow_run.parent_flow_run_id) if name]
            states = [client.read_flow_run(name).state for name in watched]
            if any(state and (state.is_cancelling() or state.is_cancelled()) for state in states):
                monitor.stop.set()
