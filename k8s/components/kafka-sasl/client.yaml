apiVersion: apps/v1
kind: Deployment
metadata:
  name: any
spec:
  template:
    spec:
      containers:
        - name: service
          env:
            - {name: SPRING_CLOUD_STREAM_KAFKA_BINDER_CONFIGURATION_SECURITY_PROTOCOL, value: SASL_SSL}
            - {name: SPRING_CLOUD_STREAM_KAFKA_BINDER_CONFIGURATION_SASL_MECHANISM, value: SCRAM-SHA-512}
            - name: SPRING_CLOUD_STREAM_KAFKA_BINDER_CONFIGURATION_SASL_JAAS_CONFIG
              valueFrom: {secretKeyRef: {name: recurse-kafka, key: sasl.jaas.config}}
            - {name: SPRING_CLOUD_STREAM_KAFKA_BINDER_CONFIGURATION_SSL_TRUSTSTORE_TYPE, value: PEM}
            - {name: SPRING_CLOUD_STREAM_KAFKA_BINDER_CONFIGURATION_SSL_TRUSTSTORE_LOCATION, value: /secrets/kafka/ca.crt}
          volumeMounts:
            - {name: kafka-ca, mountPath: /secrets/kafka, readOnly: true}
      volumes:
        - name: kafka-ca
          secret: {secretName: kafka-cluster-ca-cert}
