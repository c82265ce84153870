# Metrics need no key, so only our Prometheus reads them, or a namespace that you have labelled.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: metrics
spec:
  podSelector:
    matchLabels:
      app.kubernetes.io/part-of: recurse
  ingress:
    - from:
        - podSelector:
            matchLabels:
              app.kubernetes.io/name: prometheus
        - namespaceSelector:
            matchLabels:
              recurse.dev/reads-metrics: "true"
      ports: [{port: management}]
