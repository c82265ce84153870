# One server in each pod: a load reaches only one server, and on loopback nobody else can ask it to load anything.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: any
spec:
  template:
    spec:
      initContainers:
        # A sidecar: the service starts after it is up, and stops before it.
        - name: vllm
          restartPolicy: Always
          image: vllm/vllm-openai:v0.33.0
          command: [vllm, serve]
          args:
            - $(RECURSE_VLLM_MODELS)
            - --host=127.0.0.1
            - --port=8000
            - --max-model-len=$(RECURSE_VLLM_CONTEXT)
            - --generation-config=vllm
            - --logprobs-mode=processed_logprobs
            - --enable-lora
            - --max-lora-rank=$(RECURSE_VLLM_MAX_LORA_RANK)
            - --max-loras=4
            - --max-cpu-loras=16
          envFrom:
            - configMapRef: {name: vllm}
          env:
            - {name: VLLM_ALLOW_RUNTIME_LORA_UPDATING, value: "1"}
            - {name: VLLM_NO_USAGE_STATS, value: "1"}
            - {name: HF_HUB_DISABLE_TELEMETRY, value: "1"}
            - {name: HF_HOME, value: /cache/huggingface}
            - name: HF_TOKEN
              valueFrom: {secretKeyRef: {name: recurse, key: HF_TOKEN, optional: true}}
            # The image has no account for our user, and compiled kernels need a home.
            - {name: USER, value: recurse}
            - {name: HOME, value: /tmp}
          # The kubelet's own HTTP probe cannot reach loopback.
          startupProbe:
            exec: &health
              command: [python3, -c, "import urllib.request as r; r.urlopen('http://127.0.0.1:8000/health')"]
            periodSeconds: 10
            timeoutSeconds: 10
            failureThreshold: 300
          livenessProbe:
            exec: *health
            periodSeconds: 30
            timeoutSeconds: 20
            failureThreshold: 6
          resources:
            requests: {cpu: "4", memory: 24Gi}
            limits: {memory: 48Gi, nvidia.com/gpu: 1}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: adapters, mountPath: /adapters, readOnly: true}
            - {name: cache, mountPath: /cache}
            - {name: vllm-tmp, mountPath: /tmp}
            - {name: vllm-shm, mountPath: /dev/shm}
      containers:
        - name: service
          envFrom:
            - configMapRef: {name: recurse}
            - configMapRef: {name: vllm}
          env:
            - {name: RECURSE_VLLM_URL, value: "http://127.0.0.1:8000"}
            - {name: RECURSE_VLLM_ADAPTER_FOLDER, value: /adapters}
            - {name: RECURSE_DEVICE_NAME, value: cpu}
          # The limit leaves room to load the model here, which only an adapter with no stored probe needs.
          resources:
            requests: {cpu: "1", memory: 6Gi}
            limits: {nvidia.com/gpu: null}
          volumeMounts:
            - {name: adapters, mountPath: /adapters}
      volumes:
        - name: adapters
          emptyDir: {}
        - name: vllm-tmp
          emptyDir: {}
        - name: vllm-shm
          emptyDir: {medium: Memory}
