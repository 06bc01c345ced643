"""The local Prefect server's process. It prints its port, and ends when its standard input closes.

The parent holds the other end of that pipe, so the server ends with it even if the parent is killed.
"""

import os
import socket
import sys
import threading


def detach_input() -> int:
    """Move the pipe off standard input, and return it.

    On Windows, loading NumPy's libraries looks at standard input, and waits for any read of it to end.
    """
    pipe = os.dup(sys.stdin.fileno())
    with open(os.devnull) as nothing:
        os.dup2(nothing.fileno(), sys.stdin.fileno())
    return pipe


def main() -> None:
    listener = socket.create_server(("127.0.0.1", 0))
    print(listener.getsockname()[1], flush=True)
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())

    parent = detach_input()

    import uvicorn

    config = uvicorn.Config(
        "prefect.server.api.server:create_app", factory=True, log_level="error", timeout_graceful_shutdown=2
    )
    server = uvicorn.Server(config)

    def end_with_parent() -> None:
        os.read(parent, 1)
        if not config.loaded:  # The database is untouched so far. A migration must not be cut short.
            os._exit(0)
        server.should_exit = True

    threading.Thread(target=end_with_parent, daemon=True).start()
    server.run([listener])
    os._exit(0)  # Tearing the interpreter down would keep the parent waiting for seconds.


if __name__ == "__main__":
    main()
