"""Sentences of the alert rules and their notices."""

TEMPLATES: dict[str, str] = {
    # Titles: one for each kind of alarm.
    "title_wear_warning": "{pump} wear warning",
    "title_wear_limit": "{pump} wear limit reached",
    "title_instrument_fault": "{pump} instrument fault",
    "title_sudden_loss": "{pump} sudden loss of head",
    "title_repair_failed": "{pump} repair won back too little",
    "title_setup_doubt": "{pump} set-up in doubt",
    "title_signal_lost": "{pump} signal lost",
    "title_no_flow": "{pump} running with no flow",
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
    "alarm_amount": "{value:.{digits}f} {unit}",
    # Limits on live values: one for each of `LIMIT_RULES`.
    "limit_outside_region": (
        "{pump} has run outside its preferred region ({low} to {high} of best-efficiency flow) for {delay_s:duration},"
        " and is now at {value}. That speeds up wear and wastes energy. Review the duty, the speed or the pump's size."
    ),
    "limit_motor_overload": (
        "{pump}'s motor has been loaded above {high} of its rating for {delay_s:duration}, and is now at {value}."
        " Lower the speed or the slurry density, and check for rubbing or a blockage."
    ),
    "limit_low_npsh": (
        "{pump}'s NPSH margin has been under {low} for {delay_s:duration}, and is now {value}. It may be cavitating."
        " Raise the sump level or lower the flow, and check the suction line."
    ),
    "limit_low_sump": (
        "{pump}'s sump level has been under {low} for {delay_s:duration}, and is now {value}. The pump may draw air."
        " Add make-up water or lower the speed, and check the level control."
    ),
    "limit_deposition": (
        "{pump}'s margin over the deposition velocity has been under {low} for {delay_s:duration}, and is now {value}."
        " Solids may settle in the line. Raise the flow or flush the line."
    ),
    "speed_reserve": (
        "{pump} has {left_pct:.1f} % of its top speed left, and wear takes {extra_pct:.1f} % extra speed."
        " With more wear it cannot hold its flow. Plan a clearance adjustment or a wet-end rebuild."
    ),
    # Live signals and sources.
    "live_signal_out_of_range": "{pump}: the {signal:name} signal has been out of range for {lasted_s:duration}.",
    "live_signal_unreadable": (
        "{pump}: the {signal:name} signal has been unreadable ({quality:name}) for {lasted_s:duration}."
    ),
    "live_signal_frozen": "{pump}: the {signal:name} signal has been frozen for {lasted_s:duration}.",
    "live_signal_essential": "Wear cannot be followed without it.",
    "live_signal_advice": "Check the instrument and its wiring.",
    "source_offline": (
        "Source {source} is offline: {reason}. Readings of {pumps:listed} are being lost."
        " Check the device's power and network link."
    ),
    "sources_offline": (
        "Sources {sources:listed} are offline: {reason}. Readings of {pumps:listed} are being lost."
        " Check the device's power and network link."
    ),
    "offline_no_answer": "no answer",
    "offline_all_bad": "every value is refused or marked bad",
    "offline_all_frozen": "its values have stopped changing",
    # The agent itself.
    "same_for_more_pumps": "The same goes for {count} more pump(s).",
    "low_disk": "The disk of {folder} has {free_mb:,.0f} MB free. Free some space before readings are lost.",
    "backlog": "{items:,} item(s) have waited up to {waited_s:duration} for {channel}.",
    "backlog_last_error": "The last try failed: {error}.",
    "backlog_is_kept": "They are kept and retried.",
    "backlog_room_until": "The store has room until at least {until:moment}.",
    "backlog_out_of_room": "The store is out of room, so old minutes or the oldest sample points may have to go.",
    "backlog_advice": "Check that server and the network.",
    # Notices.
    "notice_title": "{site}: {title}",
    "notice_reminder_title": "Reminder: {title}",
    "notice_comment": "{by} acknowledged it with this comment: {comment}",
    "notice_cleared_title": "Cleared: {title}",
    "notice_open": "{message}\nSince {start:moment}.",
    "notice_over": "{message}\nOn {start:moment}.",
    "notice_acknowledge": "Acknowledge it on the local page, or with slurrywatch alerts, to end these reminders.",
    "notice_cleared": "{title} cleared on {time:moment}, after {lasted_s:duration}.",
    "notice_several_title": "{count} notices",
    "notice_test_title": "Test message",
    "notice_test": "This is a test. Alerts from slurrywatch will reach you this way. Nothing to do.",
    # The weekly summary.
    "weekly_title": "Weekly pump digest",
    "weekly_pump": "{pump}: {verdict}",
    "weekly_pump_with_waste": "{pump}: {verdict} Wear wastes {kwh_per_day:,.0f} kWh a day.",
    "weekly_open_alerts": "Open alerts:",
    "weekly_no_alerts": "No alert is open.",
    "weekly_alert": "{title}: {severity:name}, {state:name}",
    "weekly_more": "And {count} more; see the local page.",
}
