# Prometheus alert rules for svrec. SvrecDown expects the scrape job to be named svrec.
groups:
  - name: svrec-recorder
    rules:
      - alert: SvrecDown
        expr: up{job="svrec"} == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "The recorder does not answer"
          description: "Faults may go unrecorded. Look at the service and its host."
      - alert: SvrecFramesDropped
        expr: increase(svrec_interface_dropped_frames_total[10m]) > 0
        labels: {severity: critical}
        annotations:
          summary: "The host dropped frames from {{ $labels.interface }}"
          description: "The ring was full. Give the recorder more processor time, or raise capture.ring_size."
      - alert: SvrecRecordFailed
        expr: increase(svrec_record_failures_total[1h]) > 0
        labels: {severity: critical}
        annotations:
          summary: "A record could not be written"
          description: "Look at the disk. The journal gives the cause."
      - alert: SvrecRecordRowsLost
        expr: increase(svrec_record_lost_rows_total[1h]) > 0
        labels: {severity: critical}
        annotations:
          summary: "A record lacks rows"
          description: "The disk was too slow, or failed."
      - alert: SvrecSourceFailed
        expr: svrec_source_failed == 1
        for: 15s
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.source }} has no usable publisher"
          description: "Its samples are not recorded, and its start conditions are blocked."
      - alert: SvrecDiscretesInvalid
        expr: svrec_invalid_discretes > 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "Discretes with no valid state: {{ $value }}"
          description: "Their GOOSE publishers are silent, or send bad quality."
      - alert: SvrecSelfCheckFailing
        expr: svrec_check_failing{check!~"capture|links|sources|publishers|discretes|clock"} == 1
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: "The check {{ $labels.check }} fails"
          description: "svrec status gives the cause."
      - alert: SvrecConditionBlocked
        expr: svrec_equipment_condition_blocked == 1
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "A start condition of {{ $labels.equipment }} is blocked"
          description: "It has outlasted record.max_fault, and starts no record until it resets. Check its setting."
  - name: svrec-publishers
    rules:
      - alert: SvrecBackupInUse
        expr: svrec_source_backup_in_use == 1
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.source }} runs on its backup"
          description: "Recording goes on, with no redundancy."
      - alert: SvrecSourceFlapping
        expr: increase(svrec_source_switchovers_total[15m]) > 6
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.source }} keeps changing publisher"
          description: "The journal gives the reason of each switchover."
      - alert: SvrecPublishersDiverge
        expr: svrec_source_diverged == 1
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: "The publishers of {{ $labels.source }} disagree"
          description: "Both claim good quality. Check their wiring, ratios and channel order."
      - alert: SvrecStreamAbsent
        expr: svrec_sv_present == 0
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: "The stream {{ $labels.svid }} is absent"
          description: "Check the merging unit and its way through the network."
      - alert: SvrecSamplesLost
        expr: increase(svrec_sv_lost_samples_total[10m]) > 0 and svrec_sv_present == 1
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.svid }} has lost samples"
          description: "They did not come, or came later than capture.max_delay."
      - alert: SvrecStreamProblem
        expr: svrec_sv_problem{kind!~"publisher_absent|samples_lost"} == 1
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.svid }} has the problem {{ $labels.kind }}"
          description: "The journal's event of that kind gives the details."
      - alert: SvrecGooseAbsent
        expr: svrec_goose_present == 0
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: "The GOOSE publisher {{ $labels.gocb }} is silent"
          description: "Its time allowed to live has run out."
      - alert: SvrecGooseLost
        expr: increase(svrec_goose_lost_frames_total[10m]) > 0
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.gocb }} has lost messages"
          description: "Its counters show gaps."
      - alert: SvrecGooseProblem
        expr: svrec_goose_problem{kind!~"publisher_absent|goose_expired"} == 1
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.gocb }} has the problem {{ $labels.kind }}"
          description: "The journal's event of that kind gives the details."
      - alert: SvrecUnexpectedStreams
        expr: svrec_sv_unexpected_streams > 0
        for: 15m
        labels: {severity: info}
        annotations:
          summary: "Streams that no source names: {{ $value }}"
          description: "svrec streams lists them."
      - alert: SvrecSimulationOnBus
        expr: svrec_sv_simulated_streams + svrec_goose_simulated_publishers > 0
        for: 1h
        labels: {severity: info}
        annotations:
          summary: "Publishers that have sent simulated frames for an hour: {{ $value }}"
          description: "A test set may have been left connected."
  - name: svrec-network
    rules:
      - alert: SvrecLinkDown
        expr: svrec_interface_up == 0
        for: 15s
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.interface }} has no link"
          description: "Check the cable and the switch port."
      - alert: SvrecPathDown
        expr: svrec_path_up == 0
        for: 15s
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.path }} brings no frames"
          description: "Another path does, so the network has lost its redundancy."
      - alert: SvrecPathLossy
        expr: increase(svrec_path_lost_samples_total[10m]) > 0 and svrec_path_up == 1
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.path }} has lost samples"
          description: "Another path brought them."
      - alert: SvrecWrongLAN
        expr: increase(svrec_path_wrong_lan_frames_total[10m]) > 0
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.path }} carries frames of the other LAN"
          description: "A node's PRP ports are swapped, or the LANs are joined."
      - alert: SvrecMalformedFrames
        expr: increase(svrec_malformed_frames_total[10m]) > 0
        labels: {severity: warning}
        annotations:
          summary: "Frames are malformed: {{ $labels.reason }}"
          description: "svrec streams shows whose they are, where that can be told."
  - name: svrec-clock
    rules:
      - alert: SvrecTimeQualityPoor
        expr: svrec_time_quality_code > 7
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "Time is not known within 1 ms"
          description: "Records get tmq_code {{ $value }}. svrec status gives the reason."
      - alert: SvrecGrandmasterSilent
        expr: svrec_ptp_silent == 1
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: "The PTP grandmaster is silent"
          description: "Merging units will lose synchronisation when their holdover ends."
      - alert: SvrecGrandmasterUnlocked
        expr: svrec_ptp_clock_class != 6
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "The PTP grandmaster has clockClass {{ $value }}"
          description: "It is not locked to its reference. Check its antenna."
  - name: svrec-concentrator
    rules:
      - alert: SvrecPMUDown
        expr: svrec_pdc_input_up == 0
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: "The concentrator's input {{ $labels.input }} brings no data"
          description: "Check the PMU and the link to it."
