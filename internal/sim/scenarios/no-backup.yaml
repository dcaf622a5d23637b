description: A lone publisher is silent for 180 ms, and returns during a fault
publishers: [MU01]
steps:
  - name: load
    duration: 1003ms
  - name: outage
    duration: 160ms
    publishers:
      MU01: {paused: true, for: 180ms}
  - name: fault
    duration: 150ms
    fault: {type: AB, km: 42}
  - name: the fault is cleared
    duration: 2s
    fault: none
