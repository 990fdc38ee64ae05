"""Queues points for InfluxDB, and empties the outbox."""
