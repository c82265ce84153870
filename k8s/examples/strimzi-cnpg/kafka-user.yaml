# Strimzi writes its password to the Secret of the same name.
apiVersion: kafka.strimzi.io/v1
kind: KafkaUser
metadata:
  name: recurse-kafka
  labels:
    strimzi.io/cluster: kafka
spec:
  authentication: {type: scram-sha-512}
  authorization:
    type: simple
    acls:
      # The services make their own topics.
      - resource: {type: topic, name: recurse., patternType: prefix}
        operations: [Create, Describe, DescribeConfigs, Read, Write]
      - resource: {type: group, name: recurse., patternType: prefix}
        operations: [Read]
      # What reaches every replica, such as weights, is read under a name that Spring Cloud Stream makes up.
      - resource: {type: group, name: anonymous., patternType: prefix}
        operations: [Read]
