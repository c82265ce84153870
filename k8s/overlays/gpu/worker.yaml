apiVersion: apps/v1
kind: Deployment
metadata:
  name: any
spec:
  # An update frees a GPU before it asks for one.
  strategy:
    rollingUpdate: {maxSurge: 0, maxUnavailable: 1}
  template:
    spec:
      tolerations:
        - {key: nvidia.com/gpu, operator: Exists, effect: NoSchedule}
      containers:
        - name: service
          env:
            # Not auto: a pod that finds no GPU must fail, and not crawl.
            - {name: RECURSE_DEVICE_NAME, value: cuda}
            - {name: JAVA_TOOL_OPTIONS, value: -Xmx4g}
          resources:
            requests: {cpu: "2", memory: 16Gi}
            limits: {memory: 32Gi, nvidia.com/gpu: 1}
      volumes:
        - name: cache
          emptyDir: null
          persistentVolumeClaim: {claimName: model-cache}
