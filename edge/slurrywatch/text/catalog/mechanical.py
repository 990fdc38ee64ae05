"""Sentences about bearings, gland water and upsets."""

TEMPLATES: dict[str, str] = {
    "title_vibration": "{pump} high vibration",
    "title_bearing_temperature": "{pump} hot bearing",
    "title_bearing_danger": "{pump} bearing in danger",
    "title_gland_water": "{pump} gland water",
    "title_surging": "{pump} surging or drawing air",
    "title_cavitation": "{pump} likely cavitation",
    "title_sanding": "{pump} line may be sanding",
    # Fixed limits: one for each family of signals.
    "past_limit_vibration": (
        "{pump}: {signal:name} reached {value:mm_s}, over its limit of {limit:mm_s}."
        " Check the bearings, the alignment, the hold-down bolts and the impeller's balance."
    ),
    "past_limit_bearing_temperature": (
        "{pump}: {signal:name} reached {value:celsius}, over its limit of {limit:celsius}."
        " Check the lubricant, the cooling and the belt tension."
    ),
    "past_limit_gland_pressure": (
        "{pump}: gland water pressure less discharge pressure fell to {value:kpa}, and should be at least"
        " {limit:kpa}. Slurry may enter the gland. Check the gland water pump, strainer and valves."
    ),
    "past_limit_gland_flow": (
        "{pump}: gland water flow fell to {value:l_min} while the pump ran, and should be at least"
        " {limit:l_min}. The packing may burn. Check the gland water pump, strainer and valves."
    ),
    "bearing_danger": "{breach} That is the danger level, so consider stopping the pump.",
    # Lasting rises.
    "lasting_rise": "{rise} {advice}",
    "rise_vibration": (
        "{pump}: {signal:name} has risen to {value:mm_s}, where {normal:mm_s} is normal for the speed and load."
    ),
    "rise_bearing_temperature": (
        "{pump}: {signal:name} has risen to {value:celsius}, where {normal:celsius} is normal for the speed and load."
    ),
    "rise_gland_flow": "{pump}: gland water flow has risen to {value:l_min}, where {normal:l_min} is normal.",
    "trend_vibration": "It is rising by about {per_week:mm_s} a week.",
    "trend_bearing_temperature": "It is rising by about {per_week:celsius_change} a week.",
    "trend_gland_flow": "It is rising by about {per_week:l_min} a week.",
    "trend_meets_limit": "At that rate it reaches its limit in {soonest} to {latest} days, and sooner if it speeds up.",
    "rise_has_no_trend": "The last days show no clear further rise.",
    "advice_vibration": "Overall velocity shows bearing faults late, so have a spectrum taken soon.",
    "advice_bearing_temperature": "Check the lubricant, the cooling and the belt tension.",
    "advice_gland_flow": "The packing or the shaft sleeve may be worn. Adjust or repack the gland.",
    # Verdicts.
    "health_check_bearings": "Check the bearings: see {signals:the_names}.",
    "health_check_gland": "Check the gland and its water: see {signals:the_names}.",
    "health_of_wet_end": "Wet end: {advice}",
    # Upsets.
    "upset_surging": (
        "{pump} appears to surge or draw air: its flow and power swing or fall together."
        " Check the sump level and its control."
    ),
    "upset_cavitation": (
        "{pump} is likely to be cavitating: its head is under its curve at a low NPSH margin."
        " Raise the sump level or lower the flow, and check the suction line."
    ),
    "upset_sanding": (
        "{pump}'s line may be sanding: it takes less flow at more head than usual."
        " Unless a valve was throttled, raise the flow or flush the line."
    ),
}
