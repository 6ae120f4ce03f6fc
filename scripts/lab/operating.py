"""What the tests of REST, srheadctl and the stored state share."""

import subprocess
from typing import Any

import yaml

from .headend import ENDPOINT
from .router import Router, program

POLICY = f"/v1/policies/100/{ENDPOINT}"


def path_of(discriminator: int, color: int = 100) -> str:
    return f"/v1/policies/{color}/{ENDPOINT}/candidate-paths/{discriminator}"


def explicit(*labels: int | str, **more: Any) -> dict[str, Any]:
    return {"segment_lists": [{"segments": list(labels)}], **more}


def configured(*paths: dict[str, Any], color: int = 100) -> dict[str, Any]:
    return {"color": color, "endpoint": ENDPOINT, "candidate_paths": list(paths)}


def put(path: str, body: Any) -> dict[str, Any]:
    return {"method": "PUT", "path": path, "body": body}


def save_config(router: Router) -> None:
    (router.folder / "srhead.yaml").write_text(yaml.safe_dump(router.config, sort_keys=False))


def run(name: str, *arguments: Any, stdin: str = "") -> "subprocess.CompletedProcess[str]":
    """Runs one of the two programs to its end, whatever its exit code."""
    return subprocess.run([program(name), *map(str, arguments)], input=stdin, capture_output=True,
                          text=True, timeout=60)
