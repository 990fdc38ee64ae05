"""Turns messages into sentences, and writes dates and numbers as people read them."""
