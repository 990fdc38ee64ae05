"""Sentences about how pumps are set up. A finding has no tense, since it also stands in the history."""

TEMPLATES: dict[str, str] = {
    "doubt_head_above_curve": (
        "{pump}: a head of {head:,.1f} m is {pct:,.0f} % of the maker's curve, more than a new pump gives."
    ),
    "doubt_head_below_curve": (
        "{pump}: a head of {head:,.1f} m is {pct:.0f} % of the maker's curve, less than a worn pump gives."
    ),
    "doubt_head_above_impeller": "{pump}: a head of {head:,.1f} m is more than this impeller can give at its speed.",
    "doubt_head_below_impeller": "{pump}: a head of {head:,.1f} m is far too little for this impeller at its speed.",
    "doubt_check_head": (
        "Check the heights of the gauges and the sump first; then the pressures' units, the density, the speed and"
        " motor.speed_ratio, impeller_diameter and stages, and that any curve is this impeller's."
    ),
    "doubt_efficiency": "{pump}: an efficiency of {pct:,.0f} % is not believable.",
    "doubt_efficiency_curve": (
        "{pump}: an efficiency of {pct:,.0f} % is not believable where the maker's curve gives {maker:.0f} %."
    ),
    "doubt_check_power": (
        "Check the power or torque reading first: its unit, its scale, and that it is this motor's."
        " Then check the motor's figures, the flow and the head."
    ),
    "doubt_check_current": (
        "Check the power first, which is worked out from the current: the current's unit and scale, the motor's"
        " nameplate and motor.measured_at. Then check the flow and the head."
    ),
    "doubt_flow_off_curve": (
        "{pump}: a flow of {flow:,.0f} m3/h is {pct:,.1f} % of the highest on the maker's curve at this speed."
    ),
    "doubt_check_flow": (
        "Check the flow's unit first, and that its meter serves this pump alone; then the speed, motor.speed_ratio,"
        " and the curve's units and speed."
    ),
    "doubt_speed_noise": "{pump}: the speed signal looks like noise, which neither flow nor head follows.",
    "doubt_check_speed": "Check that the tag is this pump's speed. At a fixed speed, give it as a constant.",
    "doubt_density_constant": "{pump}: a constant density of {density:,.6g} kg/m3 is not possible here.",
    "doubt_speed_constant": "{pump}: a constant speed of {rpm:,.6g} rpm is not possible for this impeller.",
    "doubt_constant": "{pump}: the constant {signal:name} is not possible.",
    "doubt_check_constant": "Check the number and unit of signals.{signal}.",
    "doubt_not_measured": "{pump}: the {signal:name} is a constant, which cannot show wear.",
    "doubt_check_measured": "Give signals.{signal} a source or a column, in place of its value.",
    "doubt_named_twice": "{pump}: {tag} is read as both {signals:the_names}.",
    "doubt_check_tags": "Check the columns and addresses of these signals.",
    "doubt_nothing_own": "{pump}: its readings are all another pump's too, so nothing tells when it runs.",
    "doubt_check_own_signal": (
        "If its settings were copied, change the columns and addresses. Otherwise add its own speed, current or"
        " running signal."
    ),
    "doubt_speed_varies": "{pump}: the speed never changes, but flow and head rise and fall together as on a VFD.",
    "doubt_check_speed_constant": (
        "Read the drive's actual speed, not a constant or a set-point, since speeding up hides wear. If the pump has"
        ' no VFD, set motor.drive = "none".'
    ),
    "doubt_pipe_velocity": "{pump}: the flow would take {velocity:,.0f} m/s in a pipe of {bore_mm:,.0f} mm.",
    "doubt_check_pipe": "Check pipe_diameter first, which is the inside diameter; then the flow's unit.",
    "doubt_head_negative": "{pump}: a head of {head:,.1f} m is below zero, though the pump delivers.",
    "doubt_check_gauges": (
        "Check that the suction and discharge pressures are not swapped; then their units and the gauges' heights."
    ),
    "doubt_clocks": "{pump}: the pressure makes the same moves as the speed, but {hours:.0f} h apart.",
    "doubt_check_clocks": "Check that all exports of this pump's tags are in the same time zone.",
    "doubt_clipped": "{pump}: the {signal:name} often stops at one highest reading.",
    "doubt_check_range": "Check the range of its transmitter and of its historian tag, which may be too small.",
    # Pumps that work together.
    "most_worn_stage": "{pump} is the most worn stage, with {pct:.1f} % of its head lost.",
    "most_worn_too_close": "{pump} seems the most worn stage, but {other} is too close behind to be sure.",
    "most_worn_unknown": "The most worn stage is not known until every stage has a wear figure.",
    "no_stage_worn": "No stage is clearly worn.",
    "title_pair": "Side by side: {pumps:listed}",
    "title_train": "In series: {pumps:listed}",
    "note_ungauged_train": "{stages:listed} are monitored as one. A single stage may be past its limit already.",
    "note_shared_flow": (
        "{pump} shares its flow meter with {others:listed}, so only the times when it runs alone are used. That left"
        " out {hours:.1f} h on {day:date}. If these pumps are in series, set downstream_of."
    ),
}
