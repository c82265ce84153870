apiVersion: 1
providers:
  - name: RecurSE
    folder: RecurSE
    type: file
    options:
      path: /etc/grafana/dashboards
