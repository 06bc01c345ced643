"""See that the server has every task run before a command ends, and say so if it has not."""

import time
from contextlib import suppress

from prefect.events.worker import EventsWorker
from prefect.logging.handlers import APILogWorker

from ..pipeline.loop.monitor import Monitor
from ..tasks.stages import submitted
from .contact import LOOK_SECONDS, ask
from .link import COMMAND_PATIENCE, link, patience

_STALL_SECONDS = 7.0  # A server may hold task runs back for 5 s, to write them together.
_LINGER_SECONDS = 3.0  # A server that stays up can catch up after the command has ended.
_LOCAL_SECONDS = 120.0  # One that ends with the command cannot, so it is waited for while it is busy.
_POLL_SECONDS = 0.2


def settle_records(monitor: Monitor, server_stays: bool) -> None:
    for ended in link.flow_runs:  # Those that were left behind can end, if the server is back.
        link.wait_for(ended, monitor)
    if link.is_lost(monitor):
        return
    deadline = link.worked_at + (patience() + LOOK_SECONDS if server_stays else _LOCAL_SECONDS)
    _send_queued(min(deadline, time.monotonic() + max(patience(), LOOK_SECONDS)))
    if link.warned or not submitted or not link.answers(monitor):
        return
    recorded, stalled = _watch_count(deadline, server_stays)
    if recorded >= submitted.total() or not link.answers(monitor):
        return
    figures = f"{recorded:,} of the {submitted.total():,} task runs"
    if stalled or not server_stays:
        link.warn(monitor, f"the Prefect server has recorded only {figures}. Run folders are not affected.")
    else:
        monitor.note(f"The Prefect server has recorded {figures} so far.")


def _send_queued(deadline: float) -> None:
    """Not for ever: with no websocket, Prefect spends seconds on each event."""
    for sender in (APILogWorker, EventsWorker):
        sender.drain_all(timeout=max(deadline - time.monotonic(), 1))


def _watch_count(deadline: float, server_stays: bool) -> tuple[int, bool]:
    """The task runs that the server has, and whether their number has stopped growing."""
    recorded = _count()
    began = grew = time.monotonic()
    stall = _STALL_SECONDS if server_stays else COMMAND_PATIENCE
    while recorded < submitted.total() and not (server_stays and grew - began > _LINGER_SECONDS):
        if (now := time.monotonic()) > min(deadline, grew + stall):
            return recorded, now - grew > _LINGER_SECONDS or not recorded
        time.sleep(_POLL_SECONDS)
        if (count := _count()) > recorded:
            recorded, grew = count, time.monotonic()
    return recorded, False


def _count() -> int:
    finished = {
        "flow_runs": {"id": {"any_": list(submitted)}},
        "task_runs": {"state": {"type": {"any_": ["COMPLETED", "FAILED", "CRASHED", "CANCELLED"]}}},
    }
    with suppress(Exception):  # A server that has gone has stalled too.
        return ask("/task_runs/count", finished)
    return 0
