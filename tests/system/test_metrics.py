"""Metrics and alert rules, against a real Prometheus and promtool."""

import json
import re
import subprocess
import time
from urllib.parse import quote

import yaml

from lab.frames import probe, probes
from lab.headend import ENDPOINT, TO_100
from lab.operating import configured, save_config
from lab.policies import policy, segments
from lab.rest import metric_in
from lab.router import ROOT
from lab.wait import settles

ALERTS = ROOT / "config/alerts.yaml"


def promtool(*arguments, stdin=""):
    done = subprocess.run(["promtool", *arguments], input=stdin, text=True, capture_output=True)
    assert done.returncode == 0, done.stdout + done.stderr


def test_prometheus_scrapes_the_tcp_address(headend):
    headend.config["metrics"] = {"listen": "127.0.0.1:9790"}
    controller = headend.start().connect()
    headend.apply(controller, policy(100, ENDPOINT, segments(16002, id=7)))
    headend.forward_all(probes(TO_100, 12))

    settings = headend.folder / "prometheus.yaml"
    settings.write_text(yaml.safe_dump({"rule_files": [str(ALERTS)], "scrape_configs": [{
        "job_name": "srhead", "scrape_interval": "1s",
        "static_configs": [{"targets": ["127.0.0.1:9790"]}]}]}))
    headend.spawn("prometheus", [
        "prometheus", f"--config.file={settings}", "--web.listen-address=127.0.0.1:9090",
        f"--storage.tsdb.path={headend.folder}/series"])

    def curl(*arguments):
        return headend.run("curl", "-sf", "--noproxy", "*", *arguments, check=False)

    def values(query):
        answer = curl(f"http://127.0.0.1:9090/api/v1/query?query={quote(query)}")
        return answer and [each["value"][1] for each in json.loads(answer)["data"]["result"]]

    packets = 'srhead_segment_list_packets_total{color="100",list_id="7"}'
    settles(lambda: values(packets), ["12"], 60)
    assert values('srhead_bgp_established{peer="127.0.0.2"}') == ["1"]

    for method, path in (("GET", "/v1/status"), ("POST", "/v1/reload")):
        assert curl("-X", method, "-w", "%{http_code}", f"http://127.0.0.1:9790{path}") == "404"
    assert curl("-d", "x", "-w", "%{http_code}", "http://127.0.0.1:9790/metrics") == "413"


def test_the_text_passes_promtool_and_series_can_be_switched_off(headend, api):
    alike = {"segments": [16002, 17]}
    headend.config["policies"] = [configured({"segment_lists": [alike, alike]})]
    text = headend.start().api.get("/metrics")
    promtool("check", "metrics", stdin=text)
    series = [line.rsplit(" ", 1)[0] for line in text.splitlines() if not line.startswith("#")]
    assert len(series) == len(set(series)) and 'segments="16002 17"' in text
    assert set(re.findall(r"srhead_\w+", ALERTS.read_text())) <= set(re.findall(r"\w+", text))

    headend.config["metrics"] = {"segment_lists": False}
    save_config(headend)
    api.ok("POST", "/v1/reload")
    text = api.get("/metrics")
    assert "srhead_segment_list" not in text and "srhead_policy_up{" in text


def test_a_change_is_timed_and_an_update_that_changes_nothing_is_not(headend, controller):
    def totals():
        text = headend.api.get("/metrics")
        return [float(metric_in(text, f"{name}_total"))
                for name in ("convergences", "convergence_seconds")]

    def updates():
        return headend.api.get("/v1/bgp/peers")["peers"][0]["updates_received"]

    update = policy(100, ENDPOINT, segments(16002, 16004))
    controller.send(update)
    headend.await_path(probe(TO_100), (16002, 16004))
    start, before, received = time.monotonic(), totals(), updates()
    controller.send(update)
    settles(updates, received + 1)
    assert totals()[0] == before[0]

    controller.send(policy(100, ENDPOINT, segments(16002, 17000)))
    settles(lambda: totals()[0], before[0] + 1)
    assert 0 < totals()[1] - before[1] < time.monotonic() - start


def test_alerts_fire_for_a_lost_link_but_not_for_a_shut_port(tmp_path):
    promtool("check", "rules", ALERTS)
    states = {"up": {"a": 0, "b": 0, "c": 1}, "shutdown": {"a": 0, "b": 1, "c": 0}}
    (tmp_path / "test.yaml").write_text(yaml.safe_dump({"rule_files": [str(ALERTS)], "tests": [{
        "interval": "1m",
        "input_series": [{"series": f'srhead_port_{name}{{port="{port}"}}',
                          "values": f"{value}+0x5"}
                         for name, ports in states.items() for port, value in ports.items()],
        "alert_rule_test": [{"eval_time": "3m", "alertname": "SrheadPortDown", "exp_alerts": [{
            "exp_labels": {"port": "a", "severity": "critical"},
            "exp_annotations": {"summary": "Port a has no link"}}]}]}]}))
    promtool("test", "rules", tmp_path / "test.yaml")


def test_alerts_spare_a_policy_or_peer_that_is_shut_down(headend, api, tmp_path):
    headend.config["policies"] = [configured({"segment_lists": [{"segments": [16002]}]})]
    headend.add_peer(enabled=False)
    headend.start()
    api.ok("PATCH", f"/v1/policies/100/{ENDPOINT}", {"up": False})
    samples = re.findall(r"^(srhead_(?:policy|bgp)_\w+\{.*\}) (\d+)$", api.get("/metrics"), re.M)
    (tmp_path / "test.yaml").write_text(yaml.safe_dump({"rule_files": [str(ALERTS)], "tests": [{
        "interval": "1m",
        "input_series": [{"series": series, "values": f"{value}+0x5"} for series, value in samples],
        "alert_rule_test": [
            {"eval_time": "4m", "alertname": "SrheadPolicyDown", "exp_alerts": []},
            {"eval_time": "4m", "alertname": "SrheadPeerDown", "exp_alerts": [{
                "exp_labels": {"peer": "127.0.0.2", "vrf": "default", "severity": "warning"},
                "exp_annotations": {
                    "summary": "No BGP session with 127.0.0.2; see srheadctl show peers"}}]}]}]}))
    assert (f'srhead_policy_up{{color="100",endpoint="{ENDPOINT}"}}', "0") in samples
    promtool("test", "rules", tmp_path / "test.yaml")
