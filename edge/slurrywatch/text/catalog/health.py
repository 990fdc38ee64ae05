"""Sentences about the health of a pump, and of the fleet."""

TEMPLATES: dict[str, str] = {
    # What to do, or why nothing can be said.
    "health_rebuild_now": "Rebuild the wet end at the next chance.",
    "health_plan_rebuild": "Plan a wet-end rebuild.",
    "health_inspect_pump": "Inspect the pump: it lost performance too fast for wear.",
    "health_check_readings": "Check {signals:the_names} reading, which looks wrong.",
    "health_check_repair": "Check the logged rebuild, which won back too little.",
    "health_check_setup": "Check the set-up before you trust this pump's figures.",
    "health_check_wear_or_heights": (
        "Check for earlier wear, or a wrong set-up: the heights first, then the speed, the slurry and the curve."
    ),
    "health_check_rebuild_or_heights": (
        "Check why it is under its curve even when rebuilt: the heights first, then the speed, the slurry, the curve"
        " and the parts fitted."
    ),
    "health_check_power_or_wear": "Check the power reading and the motor's figures first, then for earlier wear.",
    "health_awaiting_data": "Rebuilt, awaiting data.",
    "health_unproven": "Nothing is wrong so far, but the pump has not been seen as new.",
    "health_no_rebuild_yet": "No rebuild is needed yet.",
    "health_too_uncertain": "The wear figure is too uncertain to rule out the limit.",
    "health_never_ran": "No steady running has been recorded.",
    "health_not_run_since": "No steady running has been recorded since {day:date}.",
    "health_no_figure_since": "It has run, but has had no wear figure since {day:date}.",
    "health_too_few_readings": "The readings have not been enough for a wear figure.",
    "health_learning": "Too early to judge: the baseline has {days} of {needed} days.",
    # The reasons. Head is in % of the baseline's.
    "health_baseline_needs": "Figures begin after {days} days with half an hour of steady running.",
    "rebuilt_on": "New parts were logged for {day:date}. Figures resume once it has run on a later day.",
    "wear_alerts_held": "Wear alerts are held back until this is mended.",
    "on_standby": "It is on standby, and last ran steadily on {day:date}.",
    "hours_left": "It has about {hours:,.0f} running hours left to the {limit:g} % limit (at least {low:,.0f}).",
    "hours_left_or_none": "It has about {hours:,.0f} running hours left to the {limit:g} % limit, and may have none.",
    "earlier_wear_unknown": "Earlier wear is unknown.",
    "earlier_wear_unknown_since": "The loss is counted since {day:date}; earlier wear is unknown.",
    "began_under_head_curve": "At its best in the record, its head was {head:.0f} % under the maker's curve.",
    "began_under_efficiency_curve": (
        "At its best in the record, its efficiency was {efficiency:.0f} % under the maker's curve."
    ),
    "began_under_both_curves": (
        "At its best in the record, its head was {head:.0f} % and its efficiency {efficiency:.0f} % under the maker's"
        " curve."
    ),
    "settle_by_rebuild": "Its next rebuild would settle it, as would history back to its last, set as last_rebuild.",
    "settle_by_curve_or_rebuild": (
        "The maker's curve for its duty could settle it. So would its next rebuild, or history back to its last one,"
        " set as last_rebuild."
    ),
    "head_is_gained": "It has {gain:.1f} % more head than its baseline ({low:.1f} to {high:.1f}).",
    "head_was_gained": "On {day:date} it had {gain:.1f} % more head than its baseline ({low:.1f} to {high:.1f}).",
    "head_is_not_lost": "It has no measurable loss of head: at most {high:.1f} %, against a limit of {limit:g} %.",
    "head_was_not_lost": (
        "On {day:date} it had no measurable loss of head: at most {high:.1f} %, against a limit of {limit:g} %."
    ),
    "head_is_lost": "It has lost {lost:.1f} % of head ({low:.1f} to {high:.1f}).",
    "head_was_lost": "On {day:date} it had lost {lost:.1f} % of head ({low:.1f} to {high:.1f}).",
    "head_is_lost_against_limit": (
        "It has lost {lost:.1f} % of head ({low:.1f} to {high:.1f}), against a limit of {limit:g} %."
    ),
    "head_was_lost_against_limit": (
        "On {day:date} it had lost {lost:.1f} % of head ({low:.1f} to {high:.1f}), against a limit of {limit:g} %."
    ),
    "forecast_by_past_lives": "The forecast goes by the rate of wear in its past lives.",
    "head_is_nearing_limit": "At this rate it reaches the {limit:g} % limit around {due:date} ({range}).",
    "head_was_nearing_limit": "That pointed to the {limit:g} % limit around {due:date} ({range}).",
    # The interval of a forecast date.
    "dates_between": "{earliest:date} to {latest:date}",
    "dates_between_same_year": "{earliest:day_and_month} to {latest:day_and_month}",
    "dates_within_a_day": "give or take a day",
    "dates_from": "{earliest:date} at the earliest",
    "dates_from_same_year": "{earliest:day_and_month} at the earliest",
    # The headlines of the fleet. `pump` and `pumps` are one of the first three.
    "pumps_named": "{names:listed}",
    "pumps_all": "All {count} pumps",
    "pumps_some": "{count} of {total} pumps",
    "pump_at_limit": "{pump} is due for a rebuild.",
    "pumps_at_limit": "{pumps} are due for a rebuild.",
    "pump_near_limit": "{pump} needs a rebuild planned.",
    "pumps_near_limit": "{pumps} need rebuilds planned.",
    "pump_to_check": "{pump} needs a check.",
    "pumps_to_check": "{pumps} need a check.",
    "pump_unknown": "{pump} has no current verdict.",
    "pumps_unknown": "{pumps} have no current verdict.",
    "pump_learning": "{pump} is still learning its baseline.",
    "pumps_learning": "{pumps} are still learning their baselines.",
    "pump_unproven": "{pump} shows nothing wrong so far, but its earlier wear is unknown.",
    "pumps_unproven": "{pumps} show nothing wrong so far, but their earlier wear is unknown.",
    "pump_healthy": "{pump} is healthy.",
    "pumps_healthy": "{pumps} are healthy.",
    "fleet_empty": "No pump has signals to monitor.",
}
