# scripts/deploy/dashboards.py writes the JSON. The label is the one that a Grafana sidecar looks for.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
configMapGenerator:
  - name: recurse-dashboards
    files: [training.json, serving.json, workers.json]
    options:
      disableNameSuffixHash: true
      labels: {grafana_dashboard: "1"}
