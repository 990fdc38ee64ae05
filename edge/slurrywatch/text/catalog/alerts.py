"""Sentences of the alert rules and their notices."""

TEMPLATES: dict[str, str] = {
    # Titles: one for each kind of alarm.
    "title_wear_warning": "{pump} wear warning",
    "title_wear_limit": "{pump} wear limit reached",
    "title_instrument_fault": "{pump} instrument fault",
    "title_sudden_loss": "{pump} sudden loss of head",
    "title_signal_lost": "{pump} signal lost",
    "title_maintenance": "{pump} maintenance",
    "title_speed_reserve": "{pump} speed reserve used up",
    "title_outside_region": "{pump} outside the preferred region",
    "title_motor_overload": "{pump} motor overload",
    "title_low_npsh": "{pump} low NPSH margin",
    "title_low_sump": "{pump} low sump",
    "title_deposition": "{pump} risk of deposition",
    "title_source_offline": "Source offline",
    "title_delivery_backlog": "Delivery backlog",
    "title_low_disk": "Low disk",
    "title_agent_fault": "Agent fault",
    "title_with_signal": "{title} ({signal:name})",
    "title_with_subject": "{title} ({subject})",
    "title_with_long_subject": "{title} ({subject}...)",
    "alarm_keeps_returning": "{message} It is normal now, but stays open for a while because it keeps returning.",
}
