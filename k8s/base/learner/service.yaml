apiVersion: v1
kind: Service
metadata:
  name: learner
spec:
  selector:
    app.kubernetes.io/name: learner
  ports:
    - {name: http, port: 8080, targetPort: http}
