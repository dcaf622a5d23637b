description: LAN A of a PRP network is cut during a fault
publishers: [MU01, MU02]
network: prp
steps:
  - name: load
    duration: 1003ms
  - name: fault
    duration: 100ms
    fault: {type: AB, km: 42}
    lans:
      A: {cut: true, after: 5ms, for: 1s}
  - name: the fault is cleared
    duration: 2s
    fault: none
