apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: judge-serving
spec:
  maxUnavailable: 1
  selector:
    matchLabels:
      app.kubernetes.io/name: judge-serving
