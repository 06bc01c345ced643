"""A TCP relay on loopback, to put between a client and a real server and then break."""

import socket
import threading
from contextlib import suppress

NO_UPGRADE = b"HTTP/1.1 400 Bad Request\r\nContent-Length: 0\r\nConnection: close\r\n\r\n"


class Relay:
    """`judge` sees each piece that a client sends. It returns None to pass it on, or else the last answer."""

    def __init__(self, server_port, judge=lambda piece: None):
        self.server_port, self.judge, self.sockets = server_port, judge, []
        self.flowing = threading.Event()  # Clear it, and the server seems to hang.
        self.flowing.set()
        self.listener = socket.create_server(("127.0.0.1", 0))
        self.port = self.listener.getsockname()[1]
        threading.Thread(target=self._accept, daemon=True).start()

    def __enter__(self):
        return self

    def __exit__(self, *error):
        self.close()

    def close(self):
        """From now on, connections are refused."""
        end(self.listener, *self.sockets)
        self.flowing.set()

    def _accept(self):
        with suppress(OSError):
            while True:
                client = self.listener.accept()[0]
                server = socket.create_connection(("127.0.0.1", self.server_port))
                self.sockets += [client, server]
                for ends in ((client, server, self.judge), (server, client, lambda piece: None)):
                    threading.Thread(target=self._carry, args=ends, daemon=True).start()

    def _carry(self, source, target, judge):
        with suppress(OSError):
            while piece := source.recv(65536):
                self.flowing.wait()
                if (answer := judge(piece)) is not None:
                    source.sendall(answer)
                    break
                target.sendall(piece)
        end(source, target)


def end(*sockets):
    for one in sockets:
        with suppress(OSError), one:
            one.shutdown(socket.SHUT_RDWR)


def without_websockets(piece):
    return NO_UPGRADE if b"upgrade: websocket" in piece.lower() else None
