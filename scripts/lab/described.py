"""A REST client that holds each exchange to the daemon's own OpenAPI description."""

import json
import re
import socket
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from urllib.parse import parse_qsl, urlsplit

import jsonschema

from .rest import Response, Rest
from .wait import PATIENCE


class DescribedRest(Rest):
    def __init__(self, path: Path) -> None:
        super().__init__(path)
        self._description: Any = None

    @property
    def description(self) -> Any:
        if self._description is None:
            self._description = super().request("GET", "/v1/openapi.json").body
        return self._description

    def request(self, method: str, target: str, body: Any = None) -> Response:
        operation = self._operation(method, urlsplit(target).path)
        response = super().request(method, target, body)
        if response.status >= 400:
            assert response.content_type == "application/problem+json"
            self._validate(response.body, {"$ref": "#/components/schemas/Problem"})
            return response

        content = operation["responses"][str(response.status)]["content"]
        self._validate(response.body, content[response.content_type.split(";")[0]]["schema"])
        if body is not None:
            self._validate(body, operation["requestBody"]["content"]["application/json"]["schema"])
        described = {parameter["name"] for parameter in operation.get("parameters", [])}
        assert dict(parse_qsl(urlsplit(target).query)).keys() <= described
        return response

    def ok(self, method: str, target: str, body: Any = None) -> Any:
        response = self.request(method, target, body)
        assert response.status in (200, 201), f"{method} {target}: {response}"
        return response.body

    def connect(self) -> socket.socket:
        connection = socket.socket(socket.AF_UNIX)
        connection.settimeout(PATIENCE)
        connection.connect(str(self.path))
        return connection

    def follow(self, query: str = "") -> Iterator[Any]:
        """The events from now on."""
        with self.connect() as connection:
            connection.sendall(f"GET /v1/events?{query} HTTP/1.0\r\n\r\n".encode())
            lines = connection.makefile()
        assert lines.readline().split()[1] == "200"
        return (json.loads(line[6:]) for line in lines if line.startswith("data: "))

    def _operation(self, method: str, path: str) -> Any:
        for pattern, operations in self.description["paths"].items():
            if re.fullmatch(re.sub(r"{\w+}", "[^/]+", pattern), path):
                return operations.get(method.lower())
        return None

    def _validate(self, instance: Any, schema: Any) -> None:
        whole = {**schema, "components": self.description["components"]}
        jsonschema.Draft202012Validator(whole).validate(instance)
