# For a cluster that runs its own Prometheus and Grafana, in place of ../monitoring.
apiVersion: kustomize.config.k8s.io/v1alpha1
kind: Component
resources:
  - ../../dashboards
  - pod-monitor.yaml
  - rules.yaml
