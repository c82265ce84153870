#!/bin/sh
# Prints new secrets, as a .env for Compose or for kubectl create secret generic --from-env-file.
set -eu

for name in ADMIN_KEY INTERNAL_TOKEN GRAFANA_ADMIN_PASSWORD DATABASE_ADMIN_PASSWORD DATABASE_GATEWAY_PASSWORD \
    DATABASE_LEARNER_PASSWORD DATABASE_MONITOR_PASSWORD DATABASE_GRAFANA_PASSWORD; do
    echo "$name=$(od -An -N24 -tx1 /dev/urandom | tr -d ' \n')"
done
