"""Sentences about lost signals, and about readings that the filters leave out."""

TEMPLATES: dict[str, str] = {
    "signal_lost": (
        "{pump}: the {signal:name} signal has been {cause:name} for {hours:.1f} h of running."
        " Check the instrument and its wiring."
    ),
    "signal_was_lost": "{pump}: the {signal:name} signal was {cause:name} for {hours:.1f} h of running.",
    "no_flow": (
        "{pump} has been running with no flow for {lasted_s:duration}. The line may be blocked or a valve shut, and a"
        " pump that runs so can overheat and burst. Keep people clear of it, and stop it from a distance."
        " The other possibility is a failed flow meter."
    ),
    "no_flow_ended": (
        "{pump} ran with no flow for {lasted_s:duration}. The line was blocked or a valve shut, which can overheat and"
        " burst a pump. The other possibility is a failed flow meter."
    ),
    "note_all_gas": (
        "The last day of running gave no figures, because its gas was above max_gas_fraction ({limit_pct:g} %)."
        " If so much gas is normal for this pump, raise max_gas_fraction in its filters table."
    ),
}
