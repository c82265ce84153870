# docker compose -f docker-compose.yml -f docker-compose.gpu.yml up --build
# The three share the first GPU, each with its own copy of the model, unless JUDGE_DEVICE and the like say cuda:N.

x-gpu: &gpu
  build: {target: cuda}
  deploy:
    resources:
      reservations:
        devices: [{driver: nvidia, count: all, capabilities: [gpu]}]

x-memory: &memory
  RECURSE_DEVICE_KV_MEMORY: ${KV_MEMORY:-6GB}
  RECURSE_DEVICE_WEIGHT_MEMORY: ${WEIGHT_MEMORY:-10GB}

services:
  judge:
    <<: *gpu
    environment: {<<: *memory, RECURSE_DEVICE_NAME: "${JUDGE_DEVICE:-cuda}"}
  checker:
    <<: *gpu
    environment: {<<: *memory, RECURSE_DEVICE_NAME: "${CHECKER_DEVICE:-cuda}"}
  learner:
    <<: *gpu
    environment: {<<: *memory, RECURSE_DEVICE_NAME: "${LEARNER_DEVICE:-cuda}"}
