apiVersion: apps/v1
kind: Deployment
metadata:
  name: monitor
  labels:
    recurse.dev/role: monitor
spec:
  selector:
    matchLabels:
      app.kubernetes.io/name: monitor
  template:
    metadata:
      labels:
        app.kubernetes.io/name: monitor
    spec:
      containers:
        - name: service
          image: recurse.invalid/monitor-service:0.1.0
          env:
            - name: RECURSE_DATABASE_MONITOR_PASSWORD
              valueFrom: {secretKeyRef: {name: recurse, key: DATABASE_MONITOR_PASSWORD}}
