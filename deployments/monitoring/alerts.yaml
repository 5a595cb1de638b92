# The rules take one job to be one system, and expect its name to contain "trackline".
groups:
  - name: trackline
    rules:
      - alert: TracklineNodeDown
        expr: up{job=~".*trackline.*"} == 0
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} does not answer. A cluster of three stops if it loses another."
      - alert: TracklineDown
        expr: max by (job) (up{job=~".*trackline.*"}) == 0 or max by (job) (trackline_ready) == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: No node is ready, so input is not being tracked. /readyz says why.
      - alert: TracklinePartitionUnowned
        expr: sum by (job) (trackline_partitions_owned) < max by (job) (trackline_partitions)
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: A partition has no worker, so its tracks stand still.
      - alert: TracklineFallingBehind
        expr: histogram_quantile(0.9, sum by (job, le) (rate(trackline_latency_seconds_bucket[5m]))) > 2
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: Results trail their input by more than 2 s. Add nodes, or send less.
      - alert: TracklinePartitionStuck
        expr: >-
          max by (job, partition) (trackline_lag_messages) > 0
          and sum by (job, partition) (rate(trackline_measurements_total[2m])) == 0
        for: 3m
        labels: {severity: critical}
        annotations:
          summary: "Partition {{ $labels.partition }} has input waiting and works on none of it."
      - alert: TracklineDroppingInput
        expr: sum by (job) (increase(trackline_door_dropped_total[5m])) > 0
        labels: {severity: critical}
        annotations:
          summary: Messages were lost or refused at the door for want of room.
      - alert: TracklineFeedDropping
        expr: increase(trackline_feed_dropped_total[5m]) + increase(trackline_feed_dropped_datagrams_total[5m]) > 0
        labels: {severity: critical}
        annotations:
          summary: "Feed {{ $labels.feed }} of {{ $labels.instance }} dropped input for want of room."
      - alert: TracklineInputUnused
        expr: >-
          sum by (job) (rate(trackline_measurements_total{outcome=~"rejected|late|malformed"}[10m]))
          > 0.1 * sum by (job) (rate(trackline_measurements_total{outcome!="duplicate"}[10m]))
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: Over a tenth of the input is rejected, late or malformed. Subscribe to trackline.rejected.> to see why.
      - alert: TracklineSensorNoisy
        expr: avg by (job, sensor) (trackline_sensor_mean_nis / (trackline_sensor_expected_nis > 0)) > 1.5
        for: 15m
        labels: {severity: info}
        annotations:
          summary: "Sensor {{ $labels.sensor }} is noisier than its settings say. trackline tune fits them."
      - alert: TracklinePartitionsRestless
        expr: sum by (job) (increase(trackline_handovers_total[30m])) > 5 * max by (job) (trackline_partitions)
        labels: {severity: warning}
        annotations:
          summary: Partitions keep moving. A node is restarting, starved of CPU, or on a poor network.
      - alert: TracklineRecoveryFault
        expr: increase(trackline_recovery_faults_total[1h]) > 0
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} found a damaged checkpoint or a gap in the input. Check its log and its disk."
