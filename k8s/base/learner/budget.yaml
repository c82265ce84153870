apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: learner
spec:
  maxUnavailable: 1
  selector:
    matchLabels:
      app.kubernetes.io/name: learner
