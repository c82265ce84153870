# Holds a GPU against transformers and PEFT, generating and training with tiny models. It needs nothing else running.
apiVersion: batch/v1
kind: Job
metadata:
  name: smoke-test
spec:
  backoffLimit: 0
  activeDeadlineSeconds: 1800
  template:
    spec:
      restartPolicy: Never
      automountServiceAccountToken: false
      enableServiceLinks: false
      tolerations:
        - {key: nvidia.com/gpu, operator: Exists, effect: NoSchedule}
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: smoke-test
          image: recurse.invalid/learner-service:0.1.0-cuda
          args: [smoke-test]
          env:
            - {name: RECURSE_DEVICE_NAME, value: cuda}
          resources:
            requests: {cpu: "1", memory: 4Gi}
            limits: {memory: 8Gi, nvidia.com/gpu: 1}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: tmp, mountPath: /tmp}
            - {name: cache, mountPath: /cache}
      volumes:
        - {name: tmp, emptyDir: {}}
        - {name: cache, emptyDir: {}}
