global:
  scrape_interval: 10s
  evaluation_interval: 30s
rule_files: [alerts.yml]
scrape_configs:
  - job_name: recurse
    metrics_path: /actuator/prometheus
    dns_sd_configs:
      - {names: [recurse-metrics], type: A, port: 9090, refresh_interval: 10s}
