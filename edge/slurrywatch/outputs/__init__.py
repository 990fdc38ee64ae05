"""Where results go: CSV files, InfluxDB and notifications."""
