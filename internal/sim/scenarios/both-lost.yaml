description: Both publishers are lost; the backup is restored during a fault
publishers: [MU01, MU02]
steps:
  - name: load
    duration: 1003ms
  - name: the primary is lost
    duration: 200ms
    publishers: {MU01: paused}
  - name: the backup is lost too
    duration: 180ms
    publishers: {MU02: paused}
  - name: fault; the backup is restored
    duration: 150ms
    fault: {type: AB, km: 42}
    publishers:
      MU02: {paused: false, after: 20ms}
  - name: the fault is cleared
    duration: 2s
    fault: none
