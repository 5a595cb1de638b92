# For "promtool test rules": which alerts fire in a healthy system and in a sick one.
rule_files: [../monitoring/alerts.yaml]

tests:
  - name: healthy
    interval: 1m
    input_series:
      - {series: 'up{job="trackline",instance="a"}', values: 1x30}
      - {series: 'trackline_ready{job="trackline"}', values: 1x30}
      - {series: 'trackline_partitions{job="trackline"}', values: 16x30}
      - {series: 'trackline_partitions_owned{job="trackline"}', values: 16x30}
      - {series: 'trackline_latency_seconds_bucket{job="trackline",le="0.5"}', values: 0+100x30}
      - {series: 'trackline_latency_seconds_bucket{job="trackline",le="+Inf"}', values: 0+101x30}
      - {series: 'trackline_lag_messages{job="trackline",partition="0"}', values: 3x30}
      - {series: 'trackline_measurements_total{job="trackline",partition="0",outcome="used"}', values: 0+1000x30}
      - {series: 'trackline_measurements_total{job="trackline",partition="0",outcome="late"}', values: 0+10x30}
      - {series: 'trackline_door_dropped_total{job="trackline"}', values: 7x30}
      - {series: 'trackline_feed_dropped_total{job="trackline",feed="0"}', values: 7x30}
      - {series: 'trackline_feed_dropped_datagrams_total{job="trackline",feed="0"}', values: 0x30}
      - {series: 'trackline_sensor_mean_nis{job="trackline",sensor="s"}', values: 2x30}
      - {series: 'trackline_sensor_expected_nis{job="trackline",sensor="s"}', values: 2x30}
      - {series: 'trackline_handovers_total{job="trackline"}', values: 16x30}
      - {series: 'trackline_recovery_faults_total{job="trackline"}', values: 0x30}
    promql_expr_test:
      - {expr: count(ALERTS), eval_time: 29m, exp_samples: []}

  - name: sick
    interval: 1m
    input_series:
      - {series: 'up{job="trackline",instance="a"}', values: 0x30}
      - {series: 'up{job="trackline",instance="b"}', values: 1x30}
      - {series: 'trackline_ready{job="trackline"}', values: 0x30}
      - {series: 'trackline_partitions{job="trackline"}', values: 16x30}
      - {series: 'trackline_partitions_owned{job="trackline"}', values: 11x30}
      - {series: 'trackline_latency_seconds_bucket{job="trackline",le="4"}', values: 0x30}
      - {series: 'trackline_latency_seconds_bucket{job="trackline",le="+Inf"}', values: 0+100x30}
      - {series: 'trackline_lag_messages{job="trackline",partition="0"}', values: 3x30}
      - {series: 'trackline_measurements_total{job="trackline",partition="0",outcome="used"}', values: 5x30}
      - {series: 'trackline_measurements_total{job="trackline",partition="1",outcome="late"}', values: 0+10x30}
      - {series: 'trackline_door_dropped_total{job="trackline"}', values: 0+1x30}
      - {series: 'trackline_feed_dropped_total{job="trackline",feed="0"}', values: 0+1x30}
      - {series: 'trackline_feed_dropped_datagrams_total{job="trackline",feed="0"}', values: 0x30}
      - {series: 'trackline_sensor_mean_nis{job="trackline",sensor="s"}', values: 5x30}
      - {series: 'trackline_sensor_expected_nis{job="trackline",sensor="s"}', values: 2x30}
      - {series: 'trackline_handovers_total{job="trackline"}', values: 0+5x30}
      - {series: 'trackline_recovery_faults_total{job="trackline"}', values: 0+1x30}
    promql_expr_test:
      - expr: count(count by (alertname) (ALERTS{alertstate="firing"}))
        eval_time: 29m
        exp_samples: [{labels: "{}", value: 11}]
