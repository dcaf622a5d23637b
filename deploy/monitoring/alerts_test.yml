# promtool test rules alerts_test.yml
rule_files: [alerts.yml]
tests:
  - name: all is well for ten minutes, and then everything fails
    interval: 1m
    input_series:
      - {series: 'up{job="svrec"}', values: 1x9 0x80}
      - {series: 'up{job="other"}', values: 0x90}
      - {series: 'svrec_interface_dropped_frames_total{interface="eth1"}', values: 0x9 1+1x80}
      - {series: 'svrec_record_failures_total', values: 0x9 1+1x80}
      - {series: 'svrec_record_lost_rows_total', values: 0x9 1+1x80}
      - {series: 'svrec_source_failed{source="line1"}', values: 0x9 1x80}
      - {series: 'svrec_invalid_discretes', values: 0x9 2x80}
      - {series: 'svrec_check_failing{check="disk"}', values: _x10 1x80}
      - {series: 'svrec_check_failing{check="links"}', values: _x10 1x80}
      - {series: 'svrec_equipment_condition_blocked{equipment="West"}', values: 0x9 1x80}
      - {series: 'svrec_source_backup_in_use{source="line2"}', values: 0x9 1x80}
      - {series: 'svrec_source_switchovers_total{source="line2"}', values: 0x9 1+1x80}
      - {series: 'svrec_source_switchovers_total{source="line1"}', values: 0x69 2x20}
      - {series: 'svrec_source_diverged{source="line2"}', values: 0x9 1x80}
      - {series: 'svrec_sv_present{svid="MU01"}', values: 1x9 0x80}
      - {series: 'svrec_sv_lost_samples_total{svid="MU01"}', values: 0x9 240000+240000x80}
      - {series: 'svrec_sv_problem{svid="MU01",kind="publisher_absent"}', values: _x10 1x80}
      - {series: 'svrec_sv_present{svid="MU02"}', values: 1x90}
      - {series: 'svrec_sv_lost_samples_total{svid="MU02"}', values: 0x9 1+1x80}
      - {series: 'svrec_sv_problem{svid="MU02",kind="second_sender"}', values: _x10 1x80}
      - {series: 'svrec_goose_present{gocb="G1"}', values: 1x9 0x80}
      - {series: 'svrec_goose_problem{gocb="G1",kind="goose_expired"}', values: _x10 1x80}
      - {series: 'svrec_goose_lost_frames_total{gocb="G2"}', values: 0x9 1+1x80}
      - {series: 'svrec_goose_problem{gocb="G2",kind="goose_ndscom"}', values: _x10 1x80}
      - {series: 'svrec_sv_unexpected_streams', values: 0x9 3x80}
      - {series: 'svrec_sv_simulated_streams', values: 0x9 1x80}
      - {series: 'svrec_goose_simulated_publishers', values: 0x90}
      - {series: 'svrec_interface_up{interface="eth1"}', values: 1x9 0x80}
      - {series: 'svrec_path_up{path="eth1"}', values: 1x9 0x80}
      - {series: 'svrec_path_lost_samples_total{path="eth1"}', values: 0x9 240000+240000x80}
      - {series: 'svrec_path_up{path="eth2"}', values: 1x90}
      - {series: 'svrec_path_lost_samples_total{path="eth2"}', values: 0x9 1+1x80}
      - {series: 'svrec_path_wrong_lan_frames_total{path="eth2"}', values: 0x9 1+1x80}
      - {series: 'svrec_malformed_frames_total{reason="truncated"}', values: 0x9 1+1x80}
      - {series: 'svrec_time_quality_code', values: 7x9 15x80}
      - {series: 'svrec_ptp_silent', values: 0x9 1x80}
      - {series: 'svrec_ptp_clock_class', values: 6x9 187x80}
      - {series: 'svrec_pdc_input_up{input="pmu1"}', values: 1x9 0x80}
    promql_expr_test:
      - expr: ALERTS
        eval_time: 9m
        exp_samples: []
      - expr: sum without (alertstate, severity) (ALERTS{alertstate="firing"})
        eval_time: 75m
        exp_samples:
          - {value: 1, labels: '{alertname="SvrecDown",job="svrec"}'}
          - {value: 1, labels: '{alertname="SvrecFramesDropped",interface="eth1"}'}
          - {value: 1, labels: '{alertname="SvrecRecordFailed"}'}
          - {value: 1, labels: '{alertname="SvrecRecordRowsLost"}'}
          - {value: 1, labels: '{alertname="SvrecSourceFailed",source="line1"}'}
          - {value: 1, labels: '{alertname="SvrecDiscretesInvalid"}'}
          - {value: 1, labels: '{alertname="SvrecSelfCheckFailing",check="disk"}'}
          - {value: 1, labels: '{alertname="SvrecConditionBlocked",equipment="West"}'}
          - {value: 1, labels: '{alertname="SvrecBackupInUse",source="line2"}'}
          - {value: 1, labels: '{alertname="SvrecSourceFlapping",source="line2"}'}
          - {value: 1, labels: '{alertname="SvrecPublishersDiverge",source="line2"}'}
          - {value: 1, labels: '{alertname="SvrecStreamAbsent",svid="MU01"}'}
          - {value: 1, labels: '{alertname="SvrecSamplesLost",svid="MU02"}'}
          - {value: 1, labels: '{alertname="SvrecStreamProblem",svid="MU02",kind="second_sender"}'}
          - {value: 1, labels: '{alertname="SvrecGooseAbsent",gocb="G1"}'}
          - {value: 1, labels: '{alertname="SvrecGooseLost",gocb="G2"}'}
          - {value: 1, labels: '{alertname="SvrecGooseProblem",gocb="G2",kind="goose_ndscom"}'}
          - {value: 1, labels: '{alertname="SvrecUnexpectedStreams"}'}
          - {value: 1, labels: '{alertname="SvrecSimulationOnBus"}'}
          - {value: 1, labels: '{alertname="SvrecLinkDown",interface="eth1"}'}
          - {value: 1, labels: '{alertname="SvrecPathDown",path="eth1"}'}
          - {value: 1, labels: '{alertname="SvrecPathLossy",path="eth2"}'}
          - {value: 1, labels: '{alertname="SvrecWrongLAN",path="eth2"}'}
          - {value: 1, labels: '{alertname="SvrecMalformedFrames",reason="truncated"}'}
          - {value: 1, labels: '{alertname="SvrecTimeQualityPoor"}'}
          - {value: 1, labels: '{alertname="SvrecGrandmasterSilent"}'}
          - {value: 1, labels: '{alertname="SvrecGrandmasterUnlocked"}'}
          - {value: 1, labels: '{alertname="SvrecPMUDown",input="pmu1"}'}
    alert_rule_test:
      - alertname: SvrecSourceFailed
        eval_time: 11m
        exp_alerts:
          - exp_labels: {severity: critical, source: line1}
            exp_annotations:
              summary: line1 has no usable publisher
              description: Its samples are not recorded, and its start conditions are blocked.

  - name: a short switchover and a reload, which resets the counters, wake nobody
    interval: 1m
    input_series:
      - {series: 'svrec_source_backup_in_use{source="line1"}', values: 0 0 1 0x10}
      - {series: 'svrec_source_switchovers_total{source="line1"}', values: 0 0 1 2 2 0x7}
      - {series: 'svrec_sv_present{svid="MU01"}', values: 1x12}
      - {series: 'svrec_sv_lost_samples_total{svid="MU01"}', values: 720x4 0x7}
    promql_expr_test:
      - expr: count_over_time(ALERTS{alertstate="firing"}[15m])
        eval_time: 12m
        exp_samples: []
