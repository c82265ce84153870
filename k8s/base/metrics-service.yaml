# One name for every pod's address, so that Prometheus finds them with no right to the Kubernetes API.
apiVersion: v1
kind: Service
metadata:
  name: recurse-metrics
spec:
  clusterIP: None
  publishNotReadyAddresses: true
  selector:
    app.kubernetes.io/part-of: recurse
  ports:
    - {name: management, port: 9090}
