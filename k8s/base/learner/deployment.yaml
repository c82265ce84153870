# A learner holds one run at a time. More replicas take more runs.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: learner
  labels:
    recurse.dev/role: worker
spec:
  selector:
    matchLabels:
      app.kubernetes.io/name: learner
  template:
    metadata:
      labels:
        app.kubernetes.io/name: learner
    spec:
      containers:
        - name: service
          image: recurse.invalid/learner-service:0.1.0
          env:
            - name: RECURSE_DATABASE_LEARNER_PASSWORD
              valueFrom: {secretKeyRef: {name: recurse, key: DATABASE_LEARNER_PASSWORD}}
