# GPU nodes in a cluster that already has Kafka, PostgreSQL, a bucket and the Prometheus operator.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: recurse
resources:
  - ../../overlays/gpu
components:
  - ../../components/kafka-sasl
  - ../../components/prometheus-operator
images:
  - {name: recurse.invalid/gateway, newName: registry.example.com/gateway}
  - {name: recurse.invalid/judge-service, newName: registry.example.com/judge-service}
  - {name: recurse.invalid/checker-service, newName: registry.example.com/checker-service}
  - {name: recurse.invalid/learner-service, newName: registry.example.com/learner-service}
  - {name: recurse.invalid/monitor-service, newName: registry.example.com/monitor-service}
configMapGenerator:
  - name: recurse
    behavior: merge
    literals:
      - RECURSE_KAFKA_BROKERS=kafka.example.com:9093
      - RECURSE_DATABASE_URL=jdbc:postgresql://postgres.example.com:5432/recurse?sslmode=require
      - RECURSE_ARTIFACTS_S3_BUCKET=example-recurse
      - RECURSE_ARTIFACTS_S3_REGION=eu-west-1
      - RECURSE_MODELS_PRELOAD=Qwen/Qwen3-4B
patches:
  - target: {kind: Ingress}
    patch: |
      - {op: replace, path: /spec/rules/0/host, value: judge.example.com}
      - {op: replace, path: /spec/tls/0/hosts/0, value: judge.example.com}
      - {op: add, path: /spec/ingressClassName, value: example-ingress}
  - target: {kind: PersistentVolumeClaim, name: model-cache} # the GPU overlay's
    patch: |
      - {op: add, path: /spec/storageClassName, value: example-shared-storage}
  - target: {kind: PodMonitor|PrometheusRule}
    patch: |
      - {op: add, path: /metadata/labels, value: {release: example-prometheus}} # what your Prometheus selects
