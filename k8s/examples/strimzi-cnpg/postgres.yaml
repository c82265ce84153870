apiVersion: postgresql.cnpg.io/v1
kind: Cluster
metadata:
  name: postgres
spec:
  instances: 2
  storage: {size: 100Gi}
  resources:
    requests: {cpu: 500m, memory: 2Gi}
    limits: {memory: 2Gi}
  bootstrap:
    initdb:
      database: recurse
      owner: recurse_admin
      secret: {name: recurse-database-admin}
      # The migrations make a role for each service. They need no superuser.
      postInitApplicationSQL:
        - alter role recurse_admin createrole
