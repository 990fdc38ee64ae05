"""`python -m grafana.generator` writes grafana/dashboards, and the list of fields in docs/influxdb.md."""
