apiVersion: v1
kind: Service
metadata:
  name: checker
spec:
  selector:
    app.kubernetes.io/name: checker
  ports:
    - {name: http, port: 8080, targetPort: http}
