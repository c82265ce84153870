apiVersion: v1
kind: Service
metadata:
  name: judge-serving
spec:
  selector:
    app.kubernetes.io/name: judge-serving
  ports:
    - {name: http, port: 8080, targetPort: http}
