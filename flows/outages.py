"""When the Prefect server goes away: a command goes on without it, and a deployment's run waits for it."""

import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import copy_context
from functools import partial

from prefect import get_run_logger
from prefect.exceptions import CancelledRun
from prefect.runtime import deployment

from ..pipeline.loop.monitor import Monitor
from .artifacts import Pages, store_artifacts
from .contact import ServerError, in_short, server_fault, websocket_warning
from .link import link, patience

DEPLOYMENT_PATIENCE = 12 * 3600.0  # A server that fails at night is mended in the morning.
_POLL_SECONDS = 1.0


@contextmanager
def unattended(pages: Pages) -> Iterator[None]:
    """Around the work of a flow run that no command of ours waits for. `pages` are stored after it."""
    log = get_run_logger()
    if warning := websocket_warning():
        log.warning("Warning: %s", warning)
    seconds = patience(DEPLOYMENT_PATIENCE) if deployment.id else 0
    with _ending_with_server(pages, seconds, log.warning, log.warning):
        yield


@contextmanager
def _ending_with_server(
    pages: Pages, seconds: float, warn: Callable[[str], None], on_absence: Callable[[str], None]
) -> Iterator[None]:
    """Prefect gives up on a flow run's last state after a minute, and the run then counts as crashed."""
    try:
        yield
    except Exception:
        _await_server(seconds, on_absence)
        raise
    if _await_server(seconds, on_absence):
        store_artifacts(pages, warn)


def _await_server(seconds: float, on_absence: Callable[[str], None]) -> bool:
    deadline = time.monotonic() + seconds
    if fault := server_fault():
        on_absence(f"The work is done, and waits for the Prefect server to answer ({in_short(fault)}).")
    while fault and time.monotonic() < deadline:
        time.sleep(_POLL_SECONDS)
        fault = server_fault()
    return not fault


class Errand:
    """A command's flow run. It has a thread of its own, which the command can leave behind.

    Prefect would retry each request for minutes, and cannot be told to stop.
    """

    def __init__(self, monitor: Monitor) -> None:
        self._monitor = monitor
        self._claim = threading.Lock()  # Whoever takes it does the work: the flow, or else the command.
        self._begun, self._worked, self._returned = (threading.Event() for _ in range(3))
        self._work_error: BaseException | None = None
        self._prefect_error: BaseException | None = None

    @contextmanager
    def working(self, pages: Pages) -> Iterator[None]:
        """Around the flow's work, which the command waits for however long. `pages` are stored after it."""
        if not self._claim.acquire(blocking=False):
            raise ServerError("The server was away, so the command has planned this without Prefect.")
        link.flow_runs.append(self._returned)
        self._begun.set()
        with _ending_with_server(pages, math.inf, partial(link.warn, self._monitor), lambda message: None):
            try:
                yield
            except BaseException as error:
                self._work_error = error
                raise
            finally:
                link.worked_at = time.monotonic()
                self._worked.set()

    def attend(self, call_flow: Callable[[], object]) -> bool:
        """False if the flow did not begin its work, and now never will. Raises what the work raises."""
        if not link.is_lost(self._monitor):
            threading.Thread(target=copy_context().run, args=[self._call, call_flow], daemon=True).start()
            link.wait_for(self._begun, self._monitor)
        if taken := not self._claim.acquire(blocking=False):
            self._worked.wait()
            link.wait_for(self._returned, self._monitor)
        if self._work_error:
            raise self._work_error
        if self._prefect_error:
            self._report(self._prefect_error)
        return taken

    def _call(self, call_flow: Callable[[], object]) -> None:
        try:
            with suppress(CancelledRun):
                call_flow()
        except BaseException as error:
            self._prefect_error = error
        finally:
            self._begun.set()
            self._returned.set()

    def _report(self, error: BaseException) -> None:
        cause = in_short(error)
        if link.answers(self._monitor) and not link.flow_runs:
            raise ServerError(f"The Prefect server did not accept the flow run: {cause}.")
        link.warn(self._monitor, f"Prefect's record of a run is incomplete ({cause}). Its folder is whole.")
