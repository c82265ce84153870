# The serving pool: it answers the gateway and takes nothing from Kafka, so a run never slows it.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: judge-serving
  labels:
    recurse.dev/role: worker
spec:
  selector:
    matchLabels:
      app.kubernetes.io/name: judge-serving
  template:
    metadata:
      labels:
        app.kubernetes.io/name: judge-serving
    spec:
      containers:
        - name: service
          image: recurse.invalid/judge-service:0.1.0
          env:
            - {name: RECURSE_BUS_CONSUME, value: "false"}
            - {name: MANAGEMENT_METRICS_TAGS_APPLICATION, value: judge-serving}
