apiVersion: 1
datasources:
  - name: RecurSE Prometheus
    uid: recurse-prometheus
    type: prometheus
    access: proxy
    url: http://prometheus:9090
    isDefault: true
    jsonData:
      timeInterval: 10s
  - name: RecurSE PostgreSQL
    uid: recurse-postgres
    type: grafana-postgresql-datasource
    url: $DATABASE_ADDRESS
    user: recurse_grafana
    jsonData:
      database: $DATABASE_NAME
      sslmode: $DATABASE_SSL_MODE
      maxOpenConns: 4
    secureJsonData:
      password: $DATABASE_PASSWORD
