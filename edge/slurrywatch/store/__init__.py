"""The SQLite store: measurements, results, the maintenance log and the outbox."""
