"""The examples, the schema and the manual stay true to the programs."""

import json
import re

import jsonschema
import pytest
import yaml

from lab.operating import run
from lab.router import ROOT

EXAMPLES = [ROOT / "config/srhead.yaml", ROOT / "config/vpn.yaml"]
SCHEMA = json.loads((ROOT / "config/srhead.schema.json").read_text())
MANUAL = "".join(page.read_text() for page in (ROOT / "docs").rglob("*.md"))


def keys_in(schema):
    for key, member in schema.get("properties", {}).items():
        yield key
        yield from keys_in(member)
    for part in schema.get("anyOf", []) + ([schema["items"]] if "items" in schema else []):
        yield from keys_in(part)


def test_the_shipped_schema_is_current():
    assert json.loads(run("srheadctl", "schema").stdout) == SCHEMA, \
        "run scripts/generate-docs"


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda path: path.name)
def test_examples_pass_the_check_and_the_schema(example):
    checked = run("srhead", "--config", example, "--check")
    assert checked.returncode == 0, checked.stderr
    document = yaml.safe_load(example.read_text())
    jsonschema.validate(document, SCHEMA)

    document["ports"][0]["mtu"] = 10
    with pytest.raises(jsonschema.ValidationError, match="minimum"):
        jsonschema.validate(document, SCHEMA)


def test_check_lists_all_mistakes_of_a_file_saved_on_windows(tmp_path):
    file = tmp_path / "srhead.yaml"
    file.write_text("router:\n  id: 192.0.2.1\n  ans: 1\nroutes:\n  - prefix: 10.0.0.1/8\n",
                    encoding="utf-16", newline="\r\n")
    checked = run("srhead", "--config", file, "--check")
    assert checked.returncode == 1
    assert checked.stderr.splitlines() == [
        f"{file}:3: router.ans: unknown key; the nearest known key is 'asn'",
        f"{file}:5: routes[0].prefix: 10.0.0.1/8 has bits set after its length;"
        " its prefix is 10.0.0.0/8",
        f"{file}:5: routes[0].via: is missing"]


def test_the_manual_names_every_key():
    assert set(keys_in(SCHEMA)) - set(re.findall(r"\w+", MANUAL)) == {"$schema"}


def test_the_troubleshooting_page_names_every_drop_reason(headend):
    page = (ROOT / "docs/reference/troubleshooting.md").read_text()
    reasons = headend.start().api.get("/v1/drops")["drops"]
    assert [reason for reason in reasons if f"`{reason}`" not in page] == []


def test_the_page_of_keys_is_what_the_readers_give():
    printed = run("srheadctl", "manual", "reference").stdout
    assert (ROOT / "docs/reference/keys.md").read_text() == printed
