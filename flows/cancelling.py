"""Let a flow run that is cancelled write its plan first."""

import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from contextvars import copy_context
from typing import TypeVar

from prefect import get_client
from prefect.runtime import flow_run

from ..pipeline.monitor import Monitor

T = TypeVar("T")
POLL_SECONDS = 1.5


def off_main_thread(work: Callable[[], T], on_signal: Callable[[], None] = lambda: None) -> T:
    """On the main thread, Prefect would turn SIGTERM into an exception in the middle of `work`."""
    with ThreadPoolExecutor(1) as pool:
        future = pool.submit(copy_context().run, work)
        try:
            future.exception()
        except BaseException:
            on_signal()
            raise
        return future.result()


def until_cancelled(work: Callable[[], T], monitor: Monitor) -> T:
    """Do `work`, and set the monitor's `stop` on a signal, or on a cancel in the UI.

    Prefect sends no signal to a flow run that no worker started, so its state is watched too.
    """
    ended = threading.Event()
    watched = [name for name in (flow_run.id, flow_run.parent_flow_run_id) if name]

    def watch() -> None:
        while not ended.wait(POLL_SECONDS):
            with suppress(Exception), get_client(sync_client=True) as client:  # A run outlives its server.
                states = [client.read_flow_run(name).state for name in watched]
                if any(state and (state.is_cancelling() or state.is_cancelled()) for state in states):
                    monitor.stop.set()

    threading.Thread(target=copy_context().run, args=[watch], daemon=True).start()
    try:
        return off_main_thread(work, monitor.stop.set)
    finally:
        ended.set()
