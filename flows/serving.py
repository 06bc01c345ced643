"""A deployment of the flow, served from this process."""

import asyncio
from collections.abc import Callable
from contextlib import suppress
from typing import Any, Self
from zoneinfo import ZoneInfo

import httpx
from prefect.client.schemas import FlowRun
from prefect.exceptions import InvalidNameError, TerminationSignal
from prefect.runner import Runner
from prefect.schedules import Cron, Schedule
from prefect.settings import PREFECT_CLIENT_MAX_RETRIES, get_current_settings, temporary_settings
from prefect.types.entrypoint import EntrypointType

from ..schemas.problems import InputError, Problem
from .contact import ServerError, in_short, require_answer, server_fault, websocket_warning
from .planning import plan


def schedule_of(cron: str, timezone: str) -> Schedule:
    try:
        ZoneInfo(timezone)
    except (KeyError, ValueError, OSError):
        raise InputError(
            [Problem(f"{timezone!r} is no time zone. Give a name such as Europe/Berlin.")]
        ) from None
    try:
        return Cron(cron, timezone=timezone)
    except ValueError:
        message = f"{cron!r} is no cron schedule. One has five fields: '0 2 * * *' is 02:00 daily."
        raise InputError([Problem(message)]) from None


def serve_plan(
    name: str, schedule: Schedule | None, parameters: dict[str, Any], note: Callable[[str], None]
) -> None:
    """Until a signal ends it. Runs go one at a time, since each takes every core."""
    if not get_current_settings().api.url:
        raise ServerError(
            "A schedule needs a Prefect server that keeps running. Start one with `prefect server start`, "
            "and set PREFECT_API_URL, such as http://127.0.0.1:4200/api."
        )
    require_answer("Start it, or change PREFECT_API_URL or the Prefect profile.")
    if warning := websocket_warning():
        note(f"Warning: {warning}")
    try:
        deployment: Any = plan.to_deployment(
            name, schedule=schedule, parameters=parameters, entrypoint_type=EntrypointType.MODULE_PATH
        )
    except (ValueError, InvalidNameError) as error:
        raise InputError([Problem(f"--name: {error}")]) from None
    when = f"at '{schedule.cron}' ({schedule.timezone})" if schedule else "with no schedule"
    note(f"Serving sectorplan/{deployment.name} {when}. Ctrl-C stops.")
    note(f"To start a run now: prefect deployment run 'sectorplan/{deployment.name}'")
    runner = PatientRunner(note)
    runner.add_deployment(deployment)
    with suppress(KeyboardInterrupt, TerminationSignal):
        asyncio.run(runner.start())


class PatientRunner(Runner):
    """Prefect's own ends, and kills the run that it has going, when three looks for work have failed."""

    def __init__(self, note: Callable[[str], None]) -> None:
        super().__init__(limit=1)
        self._note, self._away = note, False

    async def __aenter__(self) -> Self:
        await super().__aenter__()
        look = self._scheduled_run_poller._get_scheduled_flow_runs  # Prefect has no public hook here.

        async def look_patiently() -> list[FlowRun]:
            try:
                with temporary_settings({PREFECT_CLIENT_MAX_RETRIES: 0}):
                    due = await look()
            except httpx.HTTPError as error:
                self._tell(True, f"Warning: the Prefect server is away ({in_short(error)}). Still serving.")
                return []
            self._tell(False, "The Prefect server answers again.")
            return due

        self._scheduled_run_poller._get_scheduled_flow_runs = look_patiently  # type: ignore[method-assign]
        return self

    async def __aexit__(self, *exc_info: Any) -> None:
        if server_fault():
            self.pause_on_shutdown = False
            self._note("Warning: the Prefect server is away, so the schedule could not be paused.")
        await super().__aexit__(*exc_info)

    def _tell(self, away: bool, message: str) -> None:
        if away != self._away:
            self._away = away
            self._note(message)
