apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata:
  name: checker
spec:
  scaleTargetRef: {name: checker}
  # The replicas report the lag, so one must stay. More than the topic's partitions would idle.
  minReplicaCount: 1
  maxReplicaCount: 8
  advanced:
    horizontalPodAutoscalerConfig:
      behavior:
        # The lag is 0 while the learner works, and a model is slow to load again.
        scaleDown: {stabilizationWindowSeconds: 1800}
  triggers:
    - type: prometheus
      metadata:
        serverAddress: http://prometheus.recurse.svc:9090
        query: sum(max by (topic) (spring_cloud_stream_binder_kafka_offset{job="recurse", application="checker"}))
        threshold: "32" # what one replica takes at once
