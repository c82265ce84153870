apiVersion: monitoring.coreos.com/v1
kind: PodMonitor
metadata:
  name: recurse
spec:
  selector:
    matchLabels:
      app.kubernetes.io/part-of: recurse
  podMetricsEndpoints:
    - port: management
      path: /actuator/prometheus
      relabelings:
        # Every dashboard and alert selects on this.
        - {action: replace, targetLabel: job, replacement: recurse}
