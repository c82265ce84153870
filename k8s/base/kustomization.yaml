# The services, with no device, addresses or secrets. Start from an example: see docs/deploy.md.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: recurse
resources:
  - namespace.yaml
  - gateway/deployment.yaml
  - gateway/service.yaml
  - gateway/ingress.yaml
  - gateway/budget.yaml
  - judge-serving/deployment.yaml
  - judge-serving/service.yaml
  - judge-serving/budget.yaml
  - judge/deployment.yaml
  - judge/budget.yaml
  - checker/deployment.yaml
  - checker/service.yaml
  - checker/budget.yaml
  - learner/deployment.yaml
  - learner/service.yaml
  - learner/budget.yaml
  - monitor/deployment.yaml
  - monitor/budget.yaml
  - metrics-service.yaml
  - network/deny.yaml
  - network/api.yaml
  - network/workers.yaml
  - network/metrics.yaml
patches:
  - path: patches/every-service.yaml
    target: {kind: Deployment}
  - path: patches/artifacts.yaml
    target: {kind: Deployment, labelSelector: "recurse.dev/role in (api, worker)"}
  - path: patches/worker.yaml
    target: {kind: Deployment, labelSelector: recurse.dev/role=worker}
configMapGenerator:
  # Every service's environment. Merge your addresses into it.
  - name: recurse
    literals:
      - RECURSE_INTERNAL_JUDGE_URL=http://judge-serving:8080
      - RECURSE_INTERNAL_CHECKER_URL=http://checker:8080
      - RECURSE_INTERNAL_LEARNER_URL=http://learner:8080
      # No more judges or checkers than this can take tasks.
      - RECURSE_KAFKA_PARTITIONS=8
