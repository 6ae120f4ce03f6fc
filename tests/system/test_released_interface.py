"""The API, the schema, the metrics and the commands offer all that has been released.

released-interface.txt has a line for each thing. To add those of a release, run this file with
SRHEAD_BUILD naming that release's build, and with RECORD_RELEASE=1.
"""

import json
import os
import re
import subprocess
from pathlib import Path

from lab.headend import ENDPOINT
from lab.policies import policy, segments
from lab.router import program

RELEASED = Path(__file__).with_name("released-interface.txt")


def output(name, *arguments):
    return subprocess.run([program(name), *arguments], capture_output=True, text=True,
                          check=True).stdout


def fields(schema, path):
    """Each key of a JSON Schema, with each of its types and fixed values."""
    if not isinstance(schema, dict):
        return
    types = schema.get("type", [])
    for kind in [types] if isinstance(types, str) else types:
        yield f"{path}: {kind}"
    for value in schema.get("enum", []):
        yield f"{path} = {value}"
    if "$ref" in schema:
        yield f"{path}: {schema['$ref'].rpartition('/')[2]}"
    for name, inner in schema.get("properties", {}).items():
        yield from fields(inner, f"{path}.{name}")
    yield from fields(schema.get("items"), f"{path}[]")
    yield from fields(schema.get("additionalProperties"), f"{path}.*")
    for choice in (each for word in ("oneOf", "anyOf", "allOf") for each in schema.get(word, [])):
        yield from fields(choice, path)


def keys():
    schema = json.loads(output("srheadctl", "schema"))
    yield from fields(schema, "key ")
    for name, definition in schema.get("definitions", {}).items():
        yield from fields(definition, f"key {name}")


def operation(name, described):
    yield name
    for parameter in described.get("parameters", []):
        yield from fields(parameter["schema"], f"{name} {parameter['in']} {parameter['name']}")
    bodies = {"body": described.get("requestBody", {}), **described["responses"]}
    for part, body in bodies.items():
        for media, content in body.get("content", {}).items():
            yield from fields(content["schema"], f"{name} {part} {media} ")


def api(description):
    for path, methods in description["paths"].items():
        for method, described in methods.items():
            yield from operation(f"api {method.upper()} {path}", described)
    for name, schema in description["components"]["schemas"].items():
        yield from fields(schema, f"api {name}")


def metrics(text):
    for name, kind in re.findall(r"^# TYPE (\w+) (\w+)", text, re.MULTILINE):
        yield f"metric {name}: {kind}"
    for name, labels in re.findall(r"^(\w+)\{(.*)\}", text, re.MULTILINE):
        yield f"metric {name} by {' '.join(sorted(re.findall(r'([a-z_]+)=', labels)))}"


def commands(*words):
    text = output(*words, "--help")
    command = " ".join(("command", *words))
    yield command
    for option in re.findall(r"^  (?:-\w,)?(--[\w-]+)", text, re.MULTILINE):
        if option != "--help":
            yield f"{command} {option}"
    for word in re.findall(r"^  (\S+)", text.partition("Subcommands:")[2], re.MULTILINE):
        yield from commands(*words, word)


def test_nothing_released_is_gone(headend, controller):
    headend.apply(controller, policy(100, ENDPOINT, segments(16002, id=1)))
    offered = {*keys(), *api(headend.api.get("/v1/openapi.json")),
               *metrics(headend.api.get("/metrics")), *commands("srhead"), *commands("srheadctl"),
               *(f"drop {reason}" for reason in headend.api.get("/v1/drops")["drops"])}
    released = set(RELEASED.read_text().splitlines())
    if os.environ.get("RECORD_RELEASE"):
        RELEASED.write_text("".join(f"{line}\n" for line in sorted(released | offered)))
    assert {line.split()[0] for line in released} == {"api", "command", "drop", "key", "metric"}
    assert sorted(released - offered) == []
