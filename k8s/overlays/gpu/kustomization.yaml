# One GPU for each worker: four at the least.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: recurse
resources:
  - ../../base
  - model-cache.yaml
images:
  - {name: recurse.invalid/judge-service, newTag: 0.1.0-cuda}
  - {name: recurse.invalid/checker-service, newTag: 0.1.0-cuda}
  - {name: recurse.invalid/learner-service, newTag: 0.1.0-cuda}
patches:
  - path: worker.yaml
    target: {kind: Deployment, labelSelector: recurse.dev/role=worker}
configMapGenerator:
  - name: recurse
    behavior: merge
    literals:
      # For a GPU of 40 GB and a model of up to about 9 billion parameters. Nobody has measured these.
      - RECURSE_DEVICE_KV_MEMORY=12GB
      - RECURSE_DEVICE_WEIGHT_MEMORY=22GB
