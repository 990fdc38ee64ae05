"""Sentences about the date to book, the parts to order, and adjusting the clearance."""

TEMPLATES: dict[str, str] = {
    "plan_book": "The date to book is {day:date}.",
    "plan_book_named": "The date to book is {day:date} ({name}).",
    # Why that date. Each follows one of the two above.
    "plan_last_reached": (
        "That is the last shutdown that it reaches with {safe} % chance. Its chance of lasting until the one on"
        " {next:date} is {chance:.0f} %."
    ),
    "plan_calendar_ends": (
        "That is the last shutdown in its calendar, and it gets there with at least {safe} % chance. Add later"
        " shutdowns to see whether it can wait."
    ),
    "plan_after_calendar": (
        "That is the last day that it reaches with {safe} % chance, long after the last shutdown in its calendar. Add"
        " later shutdowns to book one."
    ),
    "plan_cheaper": "It would last until a later shutdown, but this one is cheaper, counting the energy lost to wear.",
    "plan_safe_until": "That is the last day that it reaches with {safe} % chance.",
    "plan_unsafe_now": "There is no later day that it reaches with {safe} % chance.",
    "plan_next_missed": "Its chance of lasting until the next shutdown, on {next:date}, is {chance:.0f} %.",
    "plan_at_limit": "It is at its limit already.",
    "plan_sooner_saves": "Counting the energy lost to wear, an earlier stop would be cheaper.",
    "plan_standby": "This assumes that it goes back to its usual share of the running.",
    # Why there is none.
    "plan_no_forecast": "There is no date to book, since there is no forecast.",
    "plan_no_trend": "There is no date to book, since it shows no clear trend towards its limit.",
    "plan_outlasts_calendar": (
        "It needs none of the shutdowns in its calendar, since it lasts until {day:date} with {safe} % chance. Add"
        " later shutdowns to get a date to book."
    ),
    "plan_in_doubt": "There is no date to book while its set-up is in doubt.",
    "plan_order_by": "Order the parts by {day:date}.",
    "plan_order_overdue": "The parts had to be ordered by {day:date}: check that they are in stock or on their way.",
    "plan_casing": "Head cannot show a thinning casing, which may end a life sooner. Keep measuring its wall.",
    # Head is in % of the new pump's.
    "adjust_wins": (
        "A clearance adjustment now would win back about {won:.1f} % of head ({low:.1f} to {high:.1f}), out of the"
        " {lost:.1f} % lost."
    ),
    "adjust_wins_nothing": "A clearance adjustment now would win back next to none of the {lost:.1f} % of head lost.",
    "adjust_buys_days": "That is about {days:,.0f} days of wear.",
    "adjust_from_one": "This goes by the pump's one past adjustment.",
    "adjust_from_past": "This goes by the pump's {count} past adjustments.",
    "adjust_from_power": (
        "This is only an indication, from how power moved against head. A flow meter that reads low looks the same."
    ),
    # The calendar feed.
    "calendar_title": "Pump plan: {site}",
    "calendar_shutdown": "Shutdown",
    "calendar_shutdown_named": "Shutdown: {name}",
    "calendar_rebuild": "Rebuild {pump}",
    "calendar_order": "Order parts for {pump}",
}
