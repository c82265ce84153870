# The learner calls no server. It refuses runs that they cannot serve, and stores a probe with each adapter.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: learner
  namespace: recurse
spec:
  template:
    spec:
      containers:
        - name: service
          envFrom:
            - configMapRef: {name: recurse}
            - configMapRef: {name: vllm}
