# Sized for a model of a few hundred million parameters. Each pod downloads its own copy.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: recurse
resources:
  - ../../base
patches:
  - path: worker.yaml
    target: {kind: Deployment, labelSelector: recurse.dev/role=worker}
