"""Where results go: InfluxDB and people."""
