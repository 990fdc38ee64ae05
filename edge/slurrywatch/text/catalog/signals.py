"""Sentences about signals that are lost."""

TEMPLATES: dict[str, str] = {
    "signal_lost": (
        "{pump}: the {signal:name} signal has been {cause:name} for {hours:.1f} h of running."
        " Check the instrument and its wiring."
    ),
    "signal_was_lost": "{pump}: the {signal:name} signal was {cause:name} for {hours:.1f} h of running.",
}
