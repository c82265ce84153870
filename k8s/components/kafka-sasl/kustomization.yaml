# Kafka over TLS, with a SCRAM password. The two Secrets have the names and keys that Strimzi gives them.
apiVersion: kustomize.config.k8s.io/v1alpha1
kind: Component
patches:
  - path: client.yaml
    target: {kind: Deployment, labelSelector: recurse.dev/role}
