apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: checker
spec:
  maxUnavailable: 1
  selector:
    matchLabels:
      app.kubernetes.io/name: checker
