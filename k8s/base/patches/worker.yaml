apiVersion: apps/v1
kind: Deployment
metadata:
  name: any
spec:
  # A first start may download a large model.
  progressDeadlineSeconds: 3600
  template:
    spec:
      containers:
        - name: service
          env:
            - name: HF_TOKEN
              valueFrom: {secretKeyRef: {name: recurse, key: HF_TOKEN, optional: true}}
          volumeMounts:
            - {name: cache, mountPath: /cache}
      volumes:
        - name: cache
          emptyDir: {}
