"""Turns results into InfluxDB points, and writes them."""
