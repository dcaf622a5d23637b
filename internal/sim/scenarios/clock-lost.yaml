description: The grandmaster goes into holdover and falls silent, and the primary loses its sync before a fault
publishers: [MU01, MU02]
ptp: {}
steps:
  - name: locked
    duration: 2s
  - name: holdover
    duration: 2s
    ptp: {class: 7, accuracy: 10us}
  - name: silence
    duration: 4003ms
    ptp: paused
    publishers:
      MU01: {smp_synch: 0, drift: 20, after: 3s}
  - name: fault
    duration: 100ms
    fault: {type: AB, km: 42}
  - name: the fault is cleared
    duration: 2s
    fault: none
