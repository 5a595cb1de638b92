global:
  scrape_interval: 5s
  evaluation_interval: 15s

rule_files: [alerts.yaml]

scrape_configs:
  - job_name: trackline
    authorization:
      credentials_file: /tmp/trackline-token
    static_configs:
      - targets: ["node-a:8080", "node-b:8080", "node-c:8080"]
