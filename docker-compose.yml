# Run scripts/make-secrets.sh > .env first: no password has a default. See docs/deploy.md.
name: recurse

x-environment: &environment
  RECURSE_KAFKA_BROKERS: kafka:9092
x-artifacts: &artifacts
  RECURSE_ARTIFACTS_FOLDER: /artifacts
  RECURSE_INTERNAL_TOKEN: ${INTERNAL_TOKEN:?run scripts/make-secrets.sh > .env}
x-database: &database
  RECURSE_DATABASE_URL: jdbc:postgresql://postgres:5432/recurse
x-hub: &hub
  HF_TOKEN: ${HF_TOKEN:-}
  RECURSE_MODELS_PRELOAD: ${PRELOAD_MODELS:-}

x-service: &service
  restart: unless-stopped
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  # Native libraries are unpacked there.
  tmpfs: ["/tmp:exec,mode=1777"]
  volumes: ["artifacts:/artifacts", "cache:/cache"]
  stop_grace_period: 45s
  networks:
    default:
      # One name for every replica of every service, by which Prometheus finds them.
      aliases: [recurse-metrics]
  depends_on:
    kafka: {condition: service_healthy}
    migrate: {condition: service_completed_successfully}
  healthcheck:
    test: [CMD, curl, --fail, --silent, "http://localhost:9090/actuator/health/readiness"]
    interval: 10s
    start_period: 30m # PRELOAD_MODELS may have to be downloaded.

services:
  kafka:
    image: apache/kafka:4.1.0
    restart: unless-stopped
    environment:
      KAFKA_NODE_ID: "1"
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_LISTENERS: PLAINTEXT://:9092,CONTROLLER://localhost:9093
      KAFKA_ADVERTISED_LISTENERS: PLAINTEXT://kafka:9092
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@localhost:9093
      KAFKA_LOG_DIRS: /var/lib/kafka/data
      KAFKA_AUTO_CREATE_TOPICS_ENABLE: "false"
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: "1"
      KAFKA_OFFSETS_TOPIC_NUM_PARTITIONS: "1"
      KAFKA_GROUP_INITIAL_REBALANCE_DELAY_MS: "0"
    volumes: ["kafka:/var/lib/kafka/data"]
    healthcheck:
      test: [CMD, /opt/kafka/bin/kafka-broker-api-versions.sh, --bootstrap-server, "kafka:9092"]
      interval: 30s
      timeout: 20s
      start_period: 1m

  postgres:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_DB: recurse
      POSTGRES_USER: recurse_admin
      POSTGRES_PASSWORD: ${DATABASE_ADMIN_PASSWORD:?}
    volumes: ["postgres:/var/lib/postgresql/data"]
    healthcheck:
      # Over TCP, which the server that first fills the volume does not listen on.
      test: [CMD, pg_isready, --host, localhost, --username, recurse_admin, --dbname, recurse]
      interval: 5s
      start_period: 1m

  migrate:
    build: {context: ., target: cpu, args: {MODULE: gateway}}
    command: [migrate]
    environment:
      <<: *database
      RECURSE_DATABASE_ADMIN_USER: recurse_admin
      RECURSE_DATABASE_ADMIN_PASSWORD: ${DATABASE_ADMIN_PASSWORD:?}
      RECURSE_DATABASE_GATEWAY_PASSWORD: ${DATABASE_GATEWAY_PASSWORD:?}
      RECURSE_DATABASE_LEARNER_PASSWORD: ${DATABASE_LEARNER_PASSWORD:?}
      RECURSE_DATABASE_MONITOR_PASSWORD: ${DATABASE_MONITOR_PASSWORD:?}
      RECURSE_DATABASE_GRAFANA_PASSWORD: ${DATABASE_GRAFANA_PASSWORD:?}
    depends_on:
      postgres: {condition: service_healthy}

  gateway:
    <<: *service
    build: {context: ., target: cpu, args: {MODULE: gateway}}
    ports: ["127.0.0.1:${RECURSE_PORT:-8080}:8080"]
    environment:
      <<: [*environment, *artifacts, *database]
      RECURSE_ADMIN_KEY: ${ADMIN_KEY:?}
      RECURSE_DATABASE_GATEWAY_PASSWORD: ${DATABASE_GATEWAY_PASSWORD:?}
      RECURSE_INTERNAL_JUDGE_URL: http://judge:8080
      RECURSE_INTERNAL_CHECKER_URL: http://checker:8080
      RECURSE_INTERNAL_LEARNER_URL: http://learner:8080

  judge:
    <<: *service
    build: {context: ., target: cpu, args: {MODULE: judge-service}}
    environment:
      <<: [*environment, *artifacts, *hub]

  checker:
    <<: *service
    build: {context: ., target: cpu, args: {MODULE: checker-service}}
    environment:
      <<: [*environment, *artifacts, *hub]

  learner:
    <<: *service
    build: {context: ., target: cpu, args: {MODULE: learner-service}}
    environment:
      <<: [*environment, *artifacts, *hub, *database]
      RECURSE_DATABASE_LEARNER_PASSWORD: ${DATABASE_LEARNER_PASSWORD:?}

  monitor:
    <<: *service
    build: {context: ., target: cpu, args: {MODULE: monitor-service}}
    volumes: []
    environment:
      <<: [*environment, *database]
      RECURSE_DATABASE_MONITOR_PASSWORD: ${DATABASE_MONITOR_PASSWORD:?}

  prometheus:
    image: prom/prometheus:v3.5.0
    restart: unless-stopped
    volumes:
      - ./k8s/components/monitoring/prometheus.yml:/etc/prometheus/prometheus.yml:ro
      - ./k8s/components/monitoring/alerts.yml:/etc/prometheus/alerts.yml:ro
      - prometheus:/prometheus
    healthcheck:
      test: [CMD, wget, --quiet, --spider, "http://localhost:9090/-/ready"]
      interval: 10s

  grafana:
    image: grafana/grafana:12.1.0
    restart: unless-stopped
    ports: ["127.0.0.1:${GRAFANA_PORT:-3000}:3000"]
    env_file: [k8s/components/monitoring/grafana.env]
    environment:
      GF_SECURITY_ADMIN_PASSWORD: ${GRAFANA_ADMIN_PASSWORD:?}
      DATABASE_ADDRESS: postgres:5432
      DATABASE_NAME: recurse
      DATABASE_SSL_MODE: disable
      DATABASE_PASSWORD: ${DATABASE_GRAFANA_PASSWORD:?}
    volumes:
      - ./k8s/components/monitoring/datasources.yml:/etc/grafana/provisioning/datasources/recurse.yml:ro
      - ./k8s/components/monitoring/providers.yml:/etc/grafana/provisioning/dashboards/recurse.yml:ro
      - ./k8s/dashboards:/etc/grafana/dashboards:ro
    depends_on:
      migrate: {condition: service_completed_successfully}
    healthcheck:
      test: [CMD, wget, --quiet, --spider, "http://localhost:3000/api/health"]
      interval: 10s
      start_period: 1m

volumes:
  kafka:
  postgres:
  artifacts:
  cache:
  prometheus:
