"""Progress on standard error: one live line in a terminal, plain lines in a pipe."""

import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from rich.console import Console, RenderableType
from rich.live import Live
from rich.spinner import Spinner
from rich.text import Text

from ...pipeline.progress_text import describe_iteration
from ...schemas.outcome import Iteration
from .text import printable


class Progress:
    """Plain lines."""

    def note(self, message: str) -> None:
        with suppress(BrokenPipeError):  # A reader that has left must not cost the run its plan.
            print(printable(message), file=sys.stderr, flush=True)

    def doing(self, activity: str) -> None:
        """Only a live display shows activities: a log has no use for them."""

    def iteration(self, step: Iteration) -> None:
        self.note(describe_iteration(step))


class LiveProgress(Progress):
    def __init__(self, console: Console, stop: threading.Event) -> None:
        self._console, self._stop = console, stop
        self._spinner = Spinner("dots" if console.encoding.startswith("utf") else "line")
        self._figures = ""
        self.doing("Loading")

    def note(self, message: str) -> None:
        self._console.print(Text(printable(message)), soft_wrap=True)

    def doing(self, activity: str) -> None:
        self._activity, self._since = activity, time.monotonic()

    def iteration(self, step: Iteration) -> None:
        self._figures = f"\n  {describe_iteration(step)}"

    def __rich__(self) -> RenderableType:
        activity = "Stopping (Ctrl-C again quits at once)" if self._stop.is_set() else self._activity
        self._spinner.update(text=Text(f"{activity}, {time.monotonic() - self._since:.0f} s{self._figures}"))
        return self._spinner


@contextmanager
def show_progress(stop: threading.Event) -> Iterator[Progress]:
    console = Console(stderr=True)
    if not (sys.stderr.isatty() and console.is_interactive):
        yield Progress()
        return
    progress = LiveProgress(console, stop)
    with Live(progress, console=console, transient=True, refresh_per_second=4, redirect_stdout=False):
        console.show_cursor()  # A forced exit would leave it hidden.
        yield progress
