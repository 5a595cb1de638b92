# Three nodes that keep three copies of every log. Any one may be lost.
#
#   deployments/image.sh
#   export TRACKLINE_TOKEN=$(openssl rand -hex 16)
#   docker compose -f deployments/compose.yaml up -d
#
# Add "--profile monitoring" before "up" for Prometheus and Grafana. Ports are
# published on loopback unless PUBLISH_ON names another address.

x-node: &node
  image: ${TRACKLINE_IMAGE:-trackline:local}
  environment:
    TRACKLINE_TOKEN: ${TRACKLINE_TOKEN:?set it to a secret, which clients, nodes and HTTP will need}
    TRACKLINE_FEED_PASSWORD: ${TRACKLINE_FEED_PASSWORD:-}
    TRACKLINE_CLUSTER: ":6222"
    TRACKLINE_ROUTES: node-a:6222,node-b:6222,node-c:6222
    TRACKLINE_REPLICAS: "3"
    TRACKLINE_PARTITIONS: ${TRACKLINE_PARTITIONS:-16}
    TRACKLINE_STORAGE: ${TRACKLINE_STORAGE:-}
  healthcheck:
    test: [CMD, /trackline, status, --check, --wait, 2s]
    interval: 10s
    timeout: 10s
    start_period: 1m
  restart: unless-stopped
  stop_grace_period: 30s
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  logging:
    driver: json-file
    options: {max-size: 10m, max-file: "3"}

services:
  node-a:
    <<: *node
    command: [serve, --name, node-a]
    volumes: ["node-a:/data"]
    ports: ["${PUBLISH_ON:-127.0.0.1}:4222:4222", "${PUBLISH_ON:-127.0.0.1}:8080:8080"]
  node-b:
    <<: *node
    command: [serve, --name, node-b]
    volumes: ["node-b:/data"]
    ports: ["${PUBLISH_ON:-127.0.0.1}:4223:4222", "${PUBLISH_ON:-127.0.0.1}:8081:8080"]
  node-c:
    <<: *node
    command: [serve, --name, node-c]
    volumes: ["node-c:/data"]
    ports: ["${PUBLISH_ON:-127.0.0.1}:4224:4222", "${PUBLISH_ON:-127.0.0.1}:8082:8080"]

  prometheus:
    profiles: [monitoring]
    image: prom/prometheus:v3.5.0
    environment:
      TRACKLINE_TOKEN: ${TRACKLINE_TOKEN:-}
    # Prometheus takes a secret from a file, never from a variable.
    entrypoint: [/bin/sh, -c]
    command:
      - >-
        printf %s "$$TRACKLINE_TOKEN" >/tmp/trackline-token &&
        exec prometheus --config.file=/etc/trackline/prometheus.yaml --storage.tsdb.path=/prometheus
    volumes: ["./monitoring:/etc/trackline:ro", "prometheus:/prometheus"]
    # It has no password, so it stays on loopback.
    ports: ["127.0.0.1:9090:9090"]
    restart: unless-stopped
  grafana:
    profiles: [monitoring]
    image: grafana/grafana:12.1.0
    environment:
      GF_SECURITY_ADMIN_PASSWORD: ${TRACKLINE_TOKEN:-}
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/trackline/dashboard.json
    volumes:
      - ./monitoring/grafana/datasource.yaml:/etc/grafana/provisioning/datasources/trackline.yaml:ro
      - ./monitoring/grafana/provider.yaml:/etc/grafana/provisioning/dashboards/trackline.yaml:ro
      - ./monitoring/grafana/dashboard.json:/etc/trackline/dashboard.json:ro
    ports: ["${PUBLISH_ON:-127.0.0.1}:3000:3000"]
    restart: unless-stopped

volumes:
  node-a:
  node-b:
  node-c:
  prometheus:
