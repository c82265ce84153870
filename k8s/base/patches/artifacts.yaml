# All but the monitor read the bucket, and call or answer each other.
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
            - name: RECURSE_ARTIFACTS_S3_ACCESS_KEY
              valueFrom: {secretKeyRef: {name: recurse-s3, key: access-key}}
            - name: RECURSE_ARTIFACTS_S3_SECRET_KEY
              valueFrom: {secretKeyRef: {name: recurse-s3, key: secret-key}}
            - name: RECURSE_INTERNAL_TOKEN
              valueFrom: {secretKeyRef: {name: recurse, key: INTERNAL_TOKEN}}
