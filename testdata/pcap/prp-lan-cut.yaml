description: An A0 fault at 42 km on a PRP network, during which LAN A is cut for 40 ms
start: 2025-03-14T09:30:00.85Z
network: prp
publishers: [{svid: MU01, vlan: 10}]
steps:
  - duration: 143ms
    lans: {B: {delay: 300us}}
  - duration: 57ms
    fault: {type: A0, km: 42}
    lans:
      A: {cut: true, after: 5ms, for: 40ms}
