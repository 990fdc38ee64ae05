"""Sentences about the agent itself and its store."""

TEMPLATES: dict[str, str] = {
    # Jobs
    "job_failed": "{job} failed ({error_type}: {reason}). The log has the details.",
    "job_put_off": "{reason}. This is tried again.",
    "analysis_failed": "The analysis of {pump} failed ({error_type}: {reason}). The log has the details.",
    "live_values_failed": (
        "Working out the live values of {pump} failed ({error_type}: {reason}). The log has the details."
    ),
    "judging_alerts_failed": (
        "Judging the live alerts of {pump} failed ({error_type}: {reason}). The log has the details."
    ),
    # The store
    "readings_not_stored": "Readings cannot be stored: {reason}. They wait in memory while they fit.",
    "store_disk_full": "The disk of the store is full. Raw polls are deleted early to make room; free some space.",
    "store_over_cap": "The store is over storage.max_size, and all that is left must be kept. Raise the cap.",
    "store_dropping_points": (
        "The store has reached storage.max_size, so the oldest points that wait for InfluxDB are being dropped."
    ),
    "store_salvaged": (
        "The store was damaged and has been salvaged. No record was lost. The old file is in {folder}; check the disk."
    ),
    "store_salvaged_in_part": (
        "The store was damaged and has been salvaged. Not all was readable in: {parts:commas}."
        " The old file is in {folder}; check the disk."
    ),
    "store_newest_changes": "the newest changes",
    "baseline_moved": (
        "{pump} was recomputed from a record that lacks some old readings. Its head loss on {day} was"
        " {before_pct:.1f} % and is now {after_pct:.1f} %. Unless a changed setting or log entry explains that,"
        " its baseline has moved: import the old history again."
    ),
    "baseline_lost": (
        "{pump} was recomputed from a record that lacks some old readings. Its head loss on {day} was"
        " {before_pct:.1f} % and is now unknown. Unless a changed setting or log entry explains that,"
        " its baseline has moved: import the old history again."
    ),
    # The clock
    "clock_behind_record": (
        "The clock says {time:utc}, which is before the last stored reading ({newest:utc})."
        " Readings wait in memory; set the clock."
    ),
    "clock_long_past": "The clock says {time:utc}, which is long past. Readings wait in memory; set the clock.",
    "clock_set_forward": "The clock was set forward by {seconds:exact_duration}.",
    "clock_set_back": "The clock was set back by {seconds:exact_duration}.",
    "readings_moved_with_clock": "The last {seconds:exact_duration} of readings moved with it.",
    "future_readings_moved_back": (
        "Readings from {start:utc} on were dated in the future, and moved back by {seconds:exact_duration}."
    ),
    "page_open_through_proxy": (
        "Anyone who reaches this page by a name in web.hosts can see it and make changes. Set web.password, or"
        " web.proxy_authenticates = true if the proxy asks for one."
    ),
}
