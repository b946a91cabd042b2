# Prometheus for one dish or a field. The rules expect job names that begin with "sunward".
global:
  scrape_interval: 10s
  evaluation_interval: 10s

rule_files:
  - alerts.yml

scrape_configs:
  # A controller on this machine, or at the end of an SSH tunnel. It needs no token.
  - job_name: sunward
    static_configs:
      - targets: ["127.0.0.1:8080"]
        labels: {instance: dish-1}

  # Controllers that listen on the network, each with its name in http.allowed_hosts.
  # These share one SUNWARD_TOKEN; a dish with a token of its own needs a job of its own.
  - job_name: sunward-field
    authorization:
      credentials_file: sunward-token
    static_configs:
      - targets: ["dish-2.local:8080"]
        labels: {instance: dish-2}
      - targets: ["dish-3.local:8080"]
        labels: {instance: dish-3}
