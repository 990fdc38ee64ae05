apiVersion: 1
providers:
  - name: slurrywatch
    orgId: 1
    folder: slurrywatch
    type: file
    allowUiUpdates: false
    updateIntervalSeconds: 60
    options:
      path: /etc/grafana/slurrywatch
