apiVersion: apps/v1
kind: Deployment
metadata:
  name: gateway
  labels:
    recurse.dev/role: api
spec:
  replicas: 2
  selector:
    matchLabels:
      app.kubernetes.io/name: gateway
  template:
    metadata:
      labels:
        app.kubernetes.io/name: gateway
    spec:
      initContainers:
        # Only this container holds the user who may make roles.
        - name: migrate
          image: recurse.invalid/gateway:0.1.0
          args: [migrate]
          envFrom:
            - configMapRef: {name: recurse}
          env:
            - name: RECURSE_DATABASE_ADMIN_USER
              valueFrom: {secretKeyRef: {name: recurse-database-admin, key: username}}
            - name: RECURSE_DATABASE_ADMIN_PASSWORD
              valueFrom: {secretKeyRef: {name: recurse-database-admin, key: password}}
            - name: RECURSE_DATABASE_GATEWAY_PASSWORD
              valueFrom: {secretKeyRef: {name: recurse, key: DATABASE_GATEWAY_PASSWORD}}
            - name: RECURSE_DATABASE_LEARNER_PASSWORD
              valueFrom: {secretKeyRef: {name: recurse, key: DATABASE_LEARNER_PASSWORD}}
            - name: RECURSE_DATABASE_MONITOR_PASSWORD
              valueFrom: {secretKeyRef: {name: recurse, key: DATABASE_MONITOR_PASSWORD}}
            - name: RECURSE_DATABASE_GRAFANA_PASSWORD
              valueFrom: {secretKeyRef: {name: recurse, key: DATABASE_GRAFANA_PASSWORD}}
          resources:
            requests: {cpu: 250m, memory: 512Mi}
            limits: {memory: 1536Mi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: tmp, mountPath: /tmp}
      containers:
        - name: service
          image: recurse.invalid/gateway:0.1.0
          env:
            - name: RECURSE_ADMIN_KEY
              valueFrom: {secretKeyRef: {name: recurse, key: ADMIN_KEY}}
            - name: RECURSE_DATABASE_GATEWAY_PASSWORD
              valueFrom: {secretKeyRef: {name: recurse, key: DATABASE_GATEWAY_PASSWORD}}
