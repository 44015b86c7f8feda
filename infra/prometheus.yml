# For a Prometheus of your own. The file of credentials holds a key of scope `read`.
rule_files: [alerts.yml]

scrape_configs:
  - job_name: stayline
    scrape_interval: 15s
    authorization: {credentials_file: /etc/prometheus/stayline.key}
    static_configs:
      - targets: ["127.0.0.1:8000"]
