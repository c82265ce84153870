apiVersion: apps/v1
kind: Deployment
metadata:
  name: any
spec:
  template:
    spec:
      containers:
        - name: service
          env:
            - {name: RECURSE_DEVICE_NAME, value: cpu}
            # With no CPU limit, the default would be every core of the node.
            - {name: RECURSE_DEVICE_THREADS, value: "2"}
          resources:
            requests: {cpu: "2", memory: 4Gi}
            limits: {memory: 6Gi}
