# Needs KEDA, and reads consumer lag from the Prometheus of ../monitoring. For another, patch serverAddress.
apiVersion: kustomize.config.k8s.io/v1alpha1
kind: Component
resources:
  - judge.yaml
  - checker.yaml
