"""A client for the daemon's REST API."""

import http.client
import json
import socket
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .wait import PATIENCE


@dataclass
class Response:
    status: int
    content_type: str
    body: Any  # decoded, if it is JSON


class Rest:
    def __init__(self, path: Path) -> None:
        self.path = path

    def request(self, method: str, target: str, body: Any = None) -> Response:
        client = http.client.HTTPConnection("localhost")
        with socket.socket(socket.AF_UNIX) as client.sock:
            client.sock.settimeout(PATIENCE)
            client.sock.connect(str(self.path))
            if body is None:
                client.request(method, target)
            else:
                client.request(method, target, json.dumps(body),
                               {"Content-Type": "application/json"})
            answer = client.getresponse()
            text, content_type = answer.read().decode(), answer.getheader("Content-Type", "")
        return Response(answer.status, content_type,
                        json.loads(text) if text and "json" in content_type else text)

    def get(self, target: str) -> Any:
        """The body, or None for 404."""
        response = self.request("GET", target)
        assert response.status in (200, 404), f"GET {target}: {response}"
        return response.body if response.status == 200 else None


def metric_in(text: str, name: str) -> str:
    """The value of a metric without labels, in an answer to /metrics."""
    return text.split(f"\nsrhead_{name}{{}} ")[1].split()[0]
