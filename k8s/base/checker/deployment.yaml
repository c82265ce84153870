# It names no replicas, so that an autoscaler can.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: checker
  labels:
    recurse.dev/role: worker
spec:
  selector:
    matchLabels:
      app.kubernetes.io/name: checker
  template:
    metadata:
      labels:
        app.kubernetes.io/name: checker
    spec:
      containers:
        - name: service
          image: recurse.invalid/checker-service:0.1.0
