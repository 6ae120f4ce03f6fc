# Prometheus alerting rules. Scrape `metrics.listen` under the job name "srhead".
groups:
  - name: srhead
    rules:
      - alert: SrheadDown
        expr: up{job="srhead"} == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} does not answer"

      - alert: SrheadPolicyDown
        expr: srhead_policy_up == 0 unless srhead_policy_shutdown == 1
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: "No valid path; see srheadctl show policy {{ $labels.color }} {{ $labels.endpoint }}"

      - alert: SrheadPoliciesDropping
        expr: srhead_policies{state="drop"} > 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "Invalid policies drop their traffic; see srheadctl show policies --state drop"

      - alert: SrheadPeerDown
        expr: srhead_bgp_established == 0 unless srhead_bgp_shutdown == 1
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: "No BGP session with {{ $labels.peer }}; see srheadctl show peers"

      - alert: SrheadUpdatesRejected
        expr: increase(srhead_bgp_updates_rejected_total[10m]) > 0
        labels: {severity: warning}
        annotations:
          summary: "See srheadctl show rejected --peer {{ $labels.peer }}"

      - alert: SrheadPortDown
        expr: srhead_port_up == 0 unless srhead_port_shutdown == 1
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "Port {{ $labels.port }} has no link"

      - alert: SrheadDrops
        expr: rate(srhead_drops_total{reason!~"other-mac|unknown-ethertype|ttl-expired"}[5m]) > 100
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "Packets are dropped as {{ $labels.reason }}; see srheadctl show drops"

      - alert: SrheadOverloaded
        expr: rate(srhead_port_rx_missed_total[5m]) > 0
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "The workers miss packets on port {{ $labels.port }}; see srheadctl top"

      - alert: SrheadNearLimit
        expr: srhead_limit_used / srhead_limit > 0.9
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "limits.{{ $labels.limit }} is nearly reached"

      - alert: SrheadOverLimit
        expr: increase(srhead_limit_refusals_total[10m]) > 0
        labels: {severity: critical}
        annotations:
          summary: "limits.{{ $labels.limit }} keeps something out; see srheadctl show rejected"

      - alert: SrheadTablesBehind
        expr: srhead_table_backlog > 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "Changes are not installed; see srheadctl show status"

      - alert: SrheadReloadFailed
        expr: srhead_reload_failed == 1
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "The configuration file is not the one in use; see srheadctl show status"

      - alert: SrheadStoreFailed
        expr: srhead_store_failed == 1
        labels: {severity: critical}
        annotations:
          summary: "The state directory cannot be written, so changes are refused"
