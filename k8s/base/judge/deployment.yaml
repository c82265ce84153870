# The training pool: runs, evaluations and batches. It names no replicas, so that an autoscaler can.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: judge
  labels:
    recurse.dev/role: worker
spec:
  selector:
    matchLabels:
      app.kubernetes.io/name: judge
  template:
    metadata:
      labels:
        app.kubernetes.io/name: judge
    spec:
      containers:
        - name: service
          image: recurse.invalid/judge-service:0.1.0
