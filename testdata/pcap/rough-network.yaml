description: Load only, with lost, late, reordered, doubled and broken frames, and a capture clock 0.5 s off
start: 2025-03-14T09:30:00.9Z
publishers:
  - {svid: MU01, loss: 2%, jitter: 500us, reorder: 2%, duplicate: 2%, broken: 2%}
steps:
  - duration: 200ms
    capture_clock: 500ms
