"""A Prefect server on loopback for the length of one command, using Prefect's own database."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

import httpx
from filelock import FileLock
from prefect.settings import get_current_settings

from .contact import ServerError

_START_SECONDS = 180
_STOP_SECONDS = 60
_DEFAULTS = {
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    # Recording task runs one at a time, as Prefect does unless told, falls behind the loop.
    "PREFECT_SERVER_SERVICES_TASK_RUN_RECORDER_BATCH_SIZE": "500",
    # Prefect rounds this down to whole seconds, and at 0 the idle server spins on a whole core.
    "PREFECT_SERVER_SERVICES_TASK_RUN_RECORDER_FLUSH_INTERVAL": "1",
    "PREFECT_API_BLOCKS_REGISTER_ON_START": "false",  # The flow uses no blocks, and this takes seconds.
}
_TEMPORARY = {
    # As in Prefect's own temporary server: no UI, and no scheduler to start the user's other deployments.
    "PREFECT_UI_ENABLED": "0",
    "PREFECT__SERVER_EPHEMERAL": "1",
    "PREFECT__SERVER_FINAL": "1",
    # Or Prefect notes in the user's home that blocks are registered, and their own server believes it.
    "PREFECT_SERVER_MEMOIZE_BLOCK_AUTO_REGISTRATION": "false",
}


@contextmanager
def local_server(meanwhile: Callable[[], None] = lambda: None) -> Iterator[str]:
    """Start a server, call `meanwhile` as it comes up, yield its API's URL, and stop it."""
    settings = get_current_settings()
    environment = _DEFAULTS | settings.to_environment_variables(exclude_unset=True) | os.environ | _TEMPORARY
    with ExitStack() as stack:
        log = stack.enter_context(tempfile.TemporaryFile())
        try:
            settings.home.mkdir(parents=True, exist_ok=True)
            # Two servers that create or migrate one database at the same moment break it.
            lock = stack.enter_context(FileLock(settings.home / "sectorplan-server.lock"))
        except OSError as error:
            raise ServerError(f"Cannot write in PREFECT_HOME, {settings.home}: {error.strerror}.") from None
        # Its own session keeps Ctrl-C from reaching it while it still has task runs to record.
        process = subprocess.Popen(
            [sys.executable, "-P", "-m", f"{__package__}.server_process"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=log,
            env=environment,
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),  # the same, on Windows
        )
        stack.callback(_stop, process)
        meanwhile()
        if not (url := _url_when_ready(process)):
            log.seek(0)
            last_words = "\n".join(log.read().decode(errors="replace").strip().splitlines()[-4:])
            raise ServerError(f"The local Prefect server did not start. Its last output:\n{last_words}")
        lock.release()
        yield url


def _url_when_ready(process: subprocess.Popen[bytes]) -> str | None:
    assert process.stdout
    port = process.stdout.readline().decode().strip()
    if not port.isdigit():
        return None
    url = f"http://127.0.0.1:{port}/api"
    try:
        # The port is bound from the first, so this request waits until the server is ready or gone.
        httpx.get(f"{url}/health", timeout=_START_SECONDS, trust_env=False).raise_for_status()
    except httpx.HTTPError:
        return None
    return url


def _stop(process: subprocess.Popen[bytes]) -> None:
    try:
        process.communicate(timeout=_STOP_SECONDS)  # closes its standard input
    finally:
        process.kill()
        process.wait()
