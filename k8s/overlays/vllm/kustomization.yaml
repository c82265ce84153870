# The GPU overlay, with vLLM generating for runs, evaluations and batches. See docs/vllm.md.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: recurse
resources:
  - ../gpu
patches:
  - path: sampler.yaml
    target: {kind: Deployment, name: judge|checker}
  - path: learner.yaml
  # vLLM has these pods' GPUs, so the services need no CUDA.
  - target: {kind: Deployment, name: judge}
    patch: |
      - {op: replace, path: /spec/template/spec/containers/0/image, value: "recurse.invalid/judge-service:0.1.0"}
  - target: {kind: Deployment, name: checker}
    patch: |
      - {op: replace, path: /spec/template/spec/containers/0/image, value: "recurse.invalid/checker-service:0.1.0"}
configMapGenerator:
  # The servers' arguments and the learner's plans both come from here. The serving pool keeps our own engine.
  - name: vllm
    literals:
      - RECURSE_VLLM_MODELS=Qwen/Qwen3-4B
      - RECURSE_VLLM_CONTEXT=32768
      - RECURSE_VLLM_MAX_LORA_RANK=32
