# Nothing comes in unless another policy lets it. Egress is open: only you know where Kafka, S3 and the hub are.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: deny
spec:
  podSelector:
    matchLabels:
      app.kubernetes.io/part-of: recurse
  policyTypes: [Ingress]
