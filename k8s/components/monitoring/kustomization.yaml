# A Prometheus and a Grafana of our own. Compose reads the same .yml and .env files.
# It needs a ConfigMap grafana-database, as in ../../examples/strimzi-cnpg.
apiVersion: kustomize.config.k8s.io/v1alpha1
kind: Component
resources:
  - ../../dashboards
  - prometheus/deployment.yaml
  - prometheus/service.yaml
  - prometheus/network.yaml
  - grafana/deployment.yaml
  - grafana/service.yaml
  - grafana/network.yaml
configMapGenerator:
  - name: prometheus
    files: [prometheus.yml, alerts.yml]
  - name: grafana-provisioning
    files: [datasources.yml, providers.yml]
  - name: grafana
    envs: [grafana.env]
