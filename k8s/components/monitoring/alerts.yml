groups:
  - name: recurse
    rules:
      - alert: RecurseServiceDown
        expr: |
          absent(process_uptime_seconds{job="recurse", application="gateway"})
          or absent(process_uptime_seconds{job="recurse", application="judge"})
          or absent(process_uptime_seconds{job="recurse", application="checker"})
          or absent(process_uptime_seconds{job="recurse", application="learner"})
          or absent(process_uptime_seconds{job="recurse", application="monitor"})
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: No {{ $labels.application }} is running.
      - alert: RecurseApiErrors
        expr: |
          sum(rate(http_server_requests_seconds_count{job="recurse", application="gateway", status=~"5.."}[5m]))
          / sum(rate(http_server_requests_seconds_count{job="recurse", application="gateway"}[5m])) > 0.05
        for: 10m
        labels: {severity: critical}
        annotations:
          summary: Over 5% of requests fail. A 503 means that no judge or learner answers.
      - alert: RecurseRunFailed
        expr: max(recurse_runs_recently_failed{job="recurse"}) > 0
        labels: {severity: warning}
        annotations:
          summary: A run failed in the last hour. Its error says why.
      - alert: RecurseRunStalled
        expr: |
          max(recurse_runs{job="recurse", status="running"}) > 0
          and max(changes(recurse_run_steps{job="recurse"}[10m])) == 0
          and sum(rate(recurse_device_busy_seconds_total{job="recurse", application!="judge-serving"}[10m])) < 0.01
        for: 30m
        labels: {severity: warning}
        annotations:
          summary: A run is going, but no step ends and no device works.
      - alert: RecurseTrainingAlarm
        expr: max(recurse_run_alarms{job="recurse"}) > 0
        labels: {severity: info}
        annotations:
          summary: The monitor sees a run going wrong. The training dashboard says how.
      - alert: RecurseMessagesNotTaken
        expr: |
          max by (application) (spring_cloud_stream_binder_kafka_offset{job="recurse"}) > 0
          unless sum by (application) (increase(recurse_bus_handled_seconds_count{job="recurse"}[15m])) > 0
        for: 30m
        labels: {severity: warning}
        annotations:
          summary: Messages wait for the {{ $labels.application }}, which finishes none.
      - alert: RecurseDeadLetters
        expr: sum(increase(recurse_bus_published_total{job="recurse", topic="dead-letters"}[15m])) > 0
        labels: {severity: warning}
        annotations:
          summary: A message could not be read or done. Its dead letter gives the reason.
      - alert: RecurseDeviceMemoryFull
        expr: recurse_device_memory_used_bytes{job="recurse"} / recurse_device_memory_limit_bytes{job="recurse"} > 0.95
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: The {{ $labels.application }} has used 95% of the memory of {{ $labels.device }}.
