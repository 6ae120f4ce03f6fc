"""A scripted BGP peer: it sends what a test gives it, and keeps what it receives."""

import contextlib
import socket
import threading

from .messages import KEEPALIVE, NOTIFICATION, message
from .wait import eventually


class Speaker:
    def __init__(self, connection: socket.socket) -> None:
        self.closed = False
        self.answers_keepalives = True
        self._inbox: list[tuple[int, bytes]] = []
        self._connection = connection
        self._send_lock = threading.Lock()
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._listener = threading.Thread(target=self._listen, daemon=True)
        self._listener.start()

    def establish(self, open_message: bytes) -> "Speaker":
        self.send(open_message)
        eventually(lambda: self.closed or self.received(KEEPALIVE), "an answer to our OPEN")
        assert not self.closed, f"the session was refused: {self.received(NOTIFICATION)}"
        return self

    def send(self, *messages: bytes) -> None:
        with self._send_lock:
            self._connection.sendall(b"".join(messages))

    def received(self, kind: int) -> list[bytes]:
        """The bodies of the messages of one type, so far."""
        return [body for its_kind, body in self._inbox if its_kind == kind]

    def notification(self) -> tuple[int, int]:
        """Waits for a NOTIFICATION, and returns its code and subcode."""
        body = eventually(lambda: self.received(NOTIFICATION), "a NOTIFICATION")[0]
        return body[0], body[1]

    def disconnect(self) -> None:
        """Ends the connection without a NOTIFICATION, as a crash would."""
        self._connection.shutdown(socket.SHUT_RDWR)

    def close(self) -> None:
        """The same, whatever the state of the connection, and frees its descriptor."""
        with contextlib.suppress(OSError):
            self.disconnect()
        self._listener.join()
        self._connection.close()

    def _listen(self) -> None:
        pending = b""
        with contextlib.suppress(OSError):
            while data := self._connection.recv(1 << 16):
                pending += data
                while len(pending) >= (size := max(int.from_bytes(pending[16:18], "big"), 19)):
                    self._take(pending[18], pending[19:size])
                    pending = pending[size:]
        self.closed = True

    def _take(self, kind: int, body: bytes) -> None:
        if kind == KEEPALIVE and self.answers_keepalives:
            self.send(message(KEEPALIVE))
        self._inbox.append((kind, body))
