apiVersion: 1
providers:
  - name: refwatch
    type: file
    options: { path: /etc/grafana/dashboards }
