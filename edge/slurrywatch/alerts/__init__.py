"""Decides what is an alarm and who is told of it. No I/O, no clock and no English.

`rule_set.py` applies the rules of `rules/`, with the `settings.py` that the config gives, to the `states.py` of the
alarms. `routing.py` then says which notices are due. `agent/alerting/` runs all this, and `text/notices.py` words it.
"""
