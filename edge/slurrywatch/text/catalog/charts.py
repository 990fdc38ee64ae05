"""The words in charts."""

TEMPLATES: dict[str, str] = {
    "chart_lost_to_date": "Energy lost so far",
    "chart_lost_to_date_caption": "The sum over all days that have a figure, since monitoring began.",
    "chart_all_causes": "All causes",
    "chart_wear_alone": "Wear alone",
    "chart_extra_speed": "Extra speed",
    "chart_speed_left": "Speed left",
    "chart_npsh_margin": "NPSH margin",
    "chart_deposition_margin": "Deposition margin",
    "chart_motor_load": "Motor load",
    "chart_erosion": "Erosion a day",
    "chart_specific_energy": "Specific energy",
    "chart_instrument_fault": "Instrument fault",
    "chart_repair": "Repair",
    "chart_limit": "Limit, {limit}",
    "chart_least": "Least, {limit}",
}
