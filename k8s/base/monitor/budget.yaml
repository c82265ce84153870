apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: monitor
spec:
  maxUnavailable: 1
  selector:
    matchLabels:
      app.kubernetes.io/name: monitor
