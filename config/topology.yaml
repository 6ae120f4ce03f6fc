# A headend that knows its network: no static route or label, and paths of its own making.
# The ports are null devices, so that this file runs anywhere. BGP-LS can supply `topology` instead.

router: {id: 192.0.2.1, asn: 65000}
dataplane: {hugepages: "off", idle: true}
host: {twins: false}

ports:
  - {name: north, device: "net_null0,no-rx=1", addresses: [10.0.12.1/24], trusted: true}
  - {name: south, device: "net_null1,no-rx=1", addresses: [10.0.13.1/24], trusted: true}
neighbors:
  - {address: 10.0.12.2, port: north, mac: "02:00:00:00:00:02"}
  - {address: 10.0.13.3, port: south, mac: "02:00:00:00:00:03"}

topology:
  nodes:
    - {id: 192.0.2.1, name: london, index: 1}
    - {id: 192.0.2.2, name: amsterdam, index: 2}
    - {id: 192.0.2.3, name: paris, index: 3}
    - {id: 192.0.2.4, name: frankfurt, index: 4}
    - {id: 192.0.2.5, name: lyon, index: 5, srgb: 100000-107999}
    - {id: 192.0.2.6, name: milan, index: 6}
  links:
    - a: {node: 192.0.2.1, address: 10.0.12.1, sids: 15002}
      b: {node: 192.0.2.2, address: 10.0.12.2, sids: 15001}
      delay: 3500
      srlgs: [1]
    - a: {node: 192.0.2.1, address: 10.0.13.1, sids: 15003}
      b: {node: 192.0.2.3, address: 10.0.13.3, sids: 15001}
      delay: 3000
    - a: {node: 192.0.2.2, address: 10.0.24.2, sids: 15004}
      b: {node: 192.0.2.4, address: 10.0.24.4, sids: 15002}
      delay: 3500
    - a: {node: 192.0.2.3, address: 10.0.34.3, sids: 15004}
      b: {node: 192.0.2.4, address: 10.0.34.4, sids: 15003}
      delay: 4500
    - a: {node: 192.0.2.3, address: 10.0.35.3, sids: 15005}
      b: {node: 192.0.2.5, address: 10.0.35.5, sids: 15003}
      igp: 20
      delay: 3000
      affinities: [0]
    - a: {node: 192.0.2.4, address: 10.0.46.4, sids: 15006}
      b: {node: 192.0.2.6, address: 10.0.46.6, sids: 15004}
      delay: 5000
    - a: {node: 192.0.2.5, address: 10.0.56.5, sids: 15006}
      b: {node: 192.0.2.6, address: 10.0.56.6, sids: 15005}
      igp: 20
      delay: 3000

# A route with colour 128 gets the fastest path to its next hop.
on_demand:
  - {color: 128, metric: delay, dataplane: mpls}
routes:
  - {prefix: 198.18.0.0/16, via: 192.0.2.6, colors: [128]}

policies:
  - color: 200
    endpoint: 192.0.2.6
    candidate_paths:
      - discriminator: 1
        preference: 200
        dynamic: {metric: igp, exclude_srlgs: [1], exclude_any: [0], max_sids: 4}
      - discriminator: 2
        segment_lists:
          - segments: [{type: C, local: 192.0.2.4}, {type: F, local: 10.0.46.4, remote: 10.0.46.6}]
