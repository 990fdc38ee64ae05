"""The English sentence of every message code, in one file for each area. `text/sentences.py` explains the fields."""

from slurrywatch.text.catalog import (
    agent,
    alerts,
    duty,
    health,
    lives,
    mechanical,
    planning,
    questions,
    setup,
    signals,
    wear,
)

TEMPLATES = {
    "verbatim": "{text}",
    "sentences": "{parts:joined}",
    **agent.TEMPLATES,
    **alerts.TEMPLATES,
    **duty.TEMPLATES,
    **health.TEMPLATES,
    **lives.TEMPLATES,
    **mechanical.TEMPLATES,
    **planning.TEMPLATES,
    **questions.TEMPLATES,
    **setup.TEMPLATES,
    **signals.TEMPLATES,
    **wear.TEMPLATES,
}
