# For promtool test rules. Each alert is silent while all is well, and fires when it is not.
rule_files: [../../k8s/components/monitoring/alerts.yml]
evaluation_interval: 1m
tests:
  - name: a service goes, and a replica of another is replaced
    interval: 1m
    input_series:
      - {series: 'process_uptime_seconds{job="recurse", application="gateway", instance="a"}', values: 1x9 stale}
      - {series: 'process_uptime_seconds{job="recurse", application="gateway", instance="b"}', values: 1x30}
      - {series: 'process_uptime_seconds{job="recurse", application="judge"}', values: 1x30}
      - {series: 'process_uptime_seconds{job="recurse", application="checker"}', values: 1x9 stale}
      - {series: 'process_uptime_seconds{job="recurse", application="learner"}', values: 1x30}
      - {series: 'process_uptime_seconds{job="recurse", application="monitor"}', values: 1x30}
    alert_rule_test:
      - {eval_time: 12m, alertname: RecurseServiceDown}
      - eval_time: 20m
        alertname: RecurseServiceDown
        exp_alerts:
          - exp_labels: {severity: critical, job: recurse, application: checker}
            exp_annotations: {summary: No checker is running.}

  - name: refusals are not errors
    interval: 1m
    input_series:
      - {series: 'http_server_requests_seconds_count{job="recurse", application="gateway", status="422"}', values: 0+90x60}
      - {series: 'http_server_requests_seconds_count{job="recurse", application="gateway", status="503"}', values: 0+1x29 30+10x30}
    alert_rule_test:
      - {eval_time: 29m, alertname: RecurseApiErrors}
      - eval_time: 50m
        alertname: RecurseApiErrors
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: Over 5% of requests fail. A 503 means that no judge or learner answers.}

  - name: an alarm, a failure and a dead letter
    interval: 1m
    input_series:
      - {series: 'recurse_run_alarms{job="recurse"}', values: 0x9 1x10}
      - {series: 'recurse_runs_recently_failed{job="recurse"}', values: 0x9 1x10}
      - {series: 'recurse_bus_published_total{job="recurse", topic="dead-letters"}', values: 0x9 1x40}
      - {series: 'recurse_bus_published_total{job="recurse", topic="tasks"}', values: 0+9x50}
    alert_rule_test:
      - {eval_time: 9m, alertname: RecurseTrainingAlarm}
      - {eval_time: 9m, alertname: RecurseRunFailed}
      - {eval_time: 9m, alertname: RecurseDeadLetters}
      - {eval_time: 40m, alertname: RecurseDeadLetters}
      - eval_time: 11m
        alertname: RecurseTrainingAlarm
        exp_alerts:
          - exp_labels: {severity: info}
            exp_annotations: {summary: The monitor sees a run going wrong. The training dashboard says how.}
      - eval_time: 11m
        alertname: RecurseRunFailed
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: A run failed in the last hour. Its error says why.}
      - eval_time: 11m
        alertname: RecurseDeadLetters
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: A message could not be read or done. Its dead letter gives the reason.}

  - name: a long step is no stall, but idle devices are
    interval: 1m
    input_series:
      - {series: 'recurse_runs{job="recurse", status="running"}', values: 1x120}
      - {series: 'recurse_run_steps{job="recurse"}', values: 7x120}
      - {series: 'recurse_device_busy_seconds_total{job="recurse", application="learner"}', values: 0+50x59 3000x60}
      - {series: 'recurse_device_busy_seconds_total{job="recurse", application="judge-serving"}', values: 0+50x120}
    alert_rule_test:
      - {eval_time: 60m, alertname: RecurseRunStalled}
      - eval_time: 110m
        alertname: RecurseRunStalled
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: "A run is going, but no step ends and no device works."}

  - name: a backlog that moves, and one that does not
    interval: 1m
    input_series:
      - {series: 'spring_cloud_stream_binder_kafka_offset{job="recurse", application="judge"}', values: 500x60}
      - {series: 'recurse_bus_handled_seconds_count{job="recurse", application="judge"}', values: 0+5x60}
      - {series: 'spring_cloud_stream_binder_kafka_offset{job="recurse", application="checker"}', values: 9x60}
      - {series: 'recurse_bus_handled_seconds_count{job="recurse", application="checker"}', values: 40x60}
    alert_rule_test:
      - {eval_time: 20m, alertname: RecurseMessagesNotTaken}
      - eval_time: 50m
        alertname: RecurseMessagesNotTaken
        exp_alerts:
          - exp_labels: {severity: warning, application: checker}
            exp_annotations: {summary: "Messages wait for the checker, which finishes none."}

  - name: a GPU fills up
    interval: 1m
    input_series:
      - {series: 'recurse_device_memory_used_bytes{job="recurse", application="judge", device="cuda:0"}', values: 90x19 97x20}
      - {series: 'recurse_device_memory_limit_bytes{job="recurse", application="judge", device="cuda:0"}', values: 100x40}
    alert_rule_test:
      - {eval_time: 30m, alertname: RecurseDeviceMemoryFull}
      - eval_time: 38m
        alertname: RecurseDeviceMemoryFull
        exp_alerts:
          - exp_labels: {severity: warning, job: recurse, application: judge, device: "cuda:0"}
            exp_annotations: {summary: "The judge has used 95% of the memory of cuda:0."}
