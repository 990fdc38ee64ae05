"""The service: scheduling, supervision and delivery around synchronous logic."""
