"""A deployment of the flow, served from this process."""

from collections.abc import Callable
from typing import Any
from zoneinfo import ZoneInfo

from prefect import serve
from prefect.exceptions import InvalidNameError
from prefect.schedules import Cron, Schedule
from prefect.settings import get_current_settings
from prefect.types.entrypoint import EntrypointType

from ..schemas.problems import InputError, Problem
from .launching import require_answer
from .planning import plan
from .server import ServerError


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
    if not (url := get_current_settings().api.url):
        raise ServerError(
            "A schedule needs a Prefect server that keeps running. Start one with `prefect server start`, "
            "and set PREFECT_API_URL, such as http://127.0.0.1:4200/api."
        )
    require_answer(url, "Start it, or change PREFECT_API_URL or the Prefect profile.")
    try:
        deployment: Any = plan.to_deployment(
            name, schedule=schedule, parameters=parameters, entrypoint_type=EntrypointType.MODULE_PATH
        )
    except (ValueError, InvalidNameError) as error:
        raise InputError([Problem(f"--name: {error}")]) from None
    when = f"at '{schedule.cron}' ({schedule.timezone})" if schedule else "with no schedule"
    note(f"Serving sectorplan/{deployment.name} {when}. Ctrl-C stops.")
    note(f"To start a run now: prefect deployment run 'sectorplan/{deployment.name}'")
    serve(deployment, limit=1, print_starting_message=False)
