"""What a command knows of its Prefect server, and how long it waits for it."""

import os
import threading
import time
from dataclasses import dataclass, field

from ..pipeline.loop.monitor import Monitor
from .contact import ServerError, in_short, server_fault

PATIENCE_VARIABLE = "SECTORPLAN_SERVER_PATIENCE"
COMMAND_PATIENCE = 20.0  # With one more look at the server, a command ends within 30 s of its work.
_FRESH_SECONDS = 3.0  # A look that failed this recently is not repeated.


def patience(default: float = COMMAND_PATIENCE) -> float:
    text = os.getenv(PATIENCE_VARIABLE, "")
    try:
        return float(text or default)
    except ValueError:
        raise ServerError(f"{PATIENCE_VARIABLE} is {text!r}. Give a number of seconds.") from None


@dataclass
class Link:
    flow_runs: list[threading.Event] = field(default_factory=list)  # those begun, each set when it has ended
    worked_at: float = field(default_factory=time.monotonic)  # when the last work ended
    warned: bool = False
    missed_at: float | None = None  # when a look last failed, unless one has passed since

    def warn(self, monitor: Monitor, message: str) -> None:
        """Once: whatever else goes wrong with the server comes to the same."""
        if not self.warned:
            self.warned = True
            monitor.note(f"Warning: {message}")

    def answers(self, monitor: Monitor) -> bool:
        if self.missed_at is not None and time.monotonic() - self.missed_at < _FRESH_SECONDS:
            return False
        fault = server_fault()
        self.missed_at = time.monotonic() if fault else None
        if fault:
            self.warn(
                monitor,
                f"the Prefect server no longer answers ({in_short(fault)}), so its record of this command "
                "is incomplete, and may say Running. Plans and run folders are not affected.",
            )
        return not fault

    def is_lost(self, monitor: Monitor) -> bool:
        """It was given up, and has not come back."""
        return self.missed_at is not None and not self.answers(monitor)

    def wait_for(self, done: threading.Event, monitor: Monitor) -> None:
        """Until Prefect has done something, or the server is given up."""
        if not self.is_lost(monitor):
            while not done.wait(max(patience(), 0.1)) and self.answers(monitor):
                pass


link = Link()
