# Brings its own Kafka, PostgreSQL, Prometheus and Grafana. It needs Strimzi, CloudNativePG, KEDA and a bucket.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: recurse
resources:
  - ../../overlays/cpu # or ../../overlays/gpu
  - kafka.yaml
  - kafka-nodes.yaml
  - kafka-user.yaml
  - postgres.yaml
components:
  - ../../components/kafka-sasl
  - ../../components/monitoring
  - ../../components/autoscaling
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
      - RECURSE_KAFKA_BROKERS=kafka-kafka-bootstrap:9093
      - RECURSE_DATABASE_URL=jdbc:postgresql://postgres-rw:5432/recurse?sslmode=require
      - RECURSE_ARTIFACTS_S3_BUCKET=recurse
      - RECURSE_ARTIFACTS_S3_ENDPOINT=http://s3.example.com:8333
      - RECURSE_MODELS_PRELOAD=HuggingFaceTB/SmolLM2-360M-Instruct
  - name: grafana-database
    literals:
      - DATABASE_ADDRESS=postgres-rw:5432
      - DATABASE_NAME=recurse
      - DATABASE_SSL_MODE=require
patches:
  - target: {kind: Ingress}
    patch: |
      - {op: replace, path: /spec/rules/0/host, value: judge.example.com}
      - {op: replace, path: /spec/tls/0/hosts/0, value: judge.example.com}
      - {op: add, path: /spec/ingressClassName, value: example-ingress}
  - target: {kind: PersistentVolumeClaim, name: model-cache} # the GPU overlay's
    patch: |
      - {op: add, path: /spec/storageClassName, value: example-shared-storage}
