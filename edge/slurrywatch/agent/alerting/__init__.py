"""Runs the alert rules in the agent, and queues their notices."""
