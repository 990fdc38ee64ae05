"""Sentences about a duty and the limits of the slurry models."""

_NAMES = {
    "model_ansi_hi": "ANSI/HI 12.1-12.6",
    "model_wilson": "Wilson",
    "model_sellgren": "Sellgren",
    "model_engin_gur": "Engin and Gur",
    "model_flygt_k": "Flygt K factor",
    "model_fixed": "Fixed ratio",
    "model_viscous": "Viscous, ANSI/HI 9.6.7",
    "model_paste": "Paste, Pullum",
    "model_durand": "Durand",
    "model_flygt_table": "Flygt's table",
    "method_derating": "{model} derating",
    "method_viscous": "ANSI/HI 9.6.7",
    "method_pullum": "Pullum's method",
    "input_d50": "a d50",
    "input_d85": "a d85",
    "input_specific_gravity": "a specific gravity",
    "input_solids": "solids",
    "input_impeller": "an impeller",
    "input_flow": "a flow",
    "input_bep_flow": "a BEP flow",
    "input_yield_stress": "a yield stress",
    "input_coarse_d50": "a coarse d50",
    "input_coarse_solids": "coarse solids",
    "input_number": "{value:,.10g}",
    "input_with_unit": "{value:,.10g} {unit}",
    "input_by_volume": "{value:,.10g} % by volume",
}

_MODEL_NOTES = {
    "note_below_range": "{method} is used with {input} of {amount}, but its range starts at {limit}.",
    "note_above_range": "{method} is used with {input} of {amount}, but its range ends at {limit}.",
    "note_past_packing_limit": (
        "{solids_pct:.0f} % solids by volume is past the packing limit of about 50 %,"
        " where a centrifugal pump may stop delivering."
    ),
    "note_too_viscous": "{model} derating gives no answer where B passes 40 or the flow is past the derated curve.",
    "note_too_derated": "{model} derating gives no answer where it would take most of the head.",
    "note_not_derated": "The maker's curve is not derated for solids; add {keys}.",
    "note_viscous_on_paste": "The viscous correction alone is for Newtonian slurry, not paste.",
    "note_viscous_on_settling": "The viscous correction is for non-settling slurry, and this one settles.",
    "note_settling_model_on_fines": "{model} derating is for settling slurry, and this one is non-settling.",
    "note_derated_without_solids": "The derating comes from a figure in the config, so it applies even with no solids.",
    "note_deposition_of_fines": (
        "The deposition velocity is for settling solids; for this fine slurry it is a rough guide."
    ),
    "note_pipe_outside_table": (
        "Flygt's table covers pipes of 25 to 400 mm only; give slurry.d50 and use Durand or Wilson."
    ),
    "note_viscosity_estimated": (
        "The slurry's viscosity is Thomas's estimate, and fine solids can be ten times as viscous;"
        " measure it and set slurry.viscosity."
    ),
    "note_viscosity_of_other_sample": (
        "The viscosity was measured at {sample_pct:.0f} % solids by volume,"
        " but is used unchanged at {solids_pct:.0f} %."
    ),
    "note_past_trusted_viscosity": (
        "The viscous correction is used at {viscosity_cp:,.0f} cP. Past about 100 cP it promises too much:"
        " on bench data its head was 20 to 40 % high at 1,000 cP."
    ),
    "note_viscosity_left_out": "The derating leaves out the slurry's viscosity, so it may be too mild; add {keys}.",
    "note_settling_left_out": "The derating leaves out the settling of the solids, so it may be too mild; add {keys}.",
    "note_viscosity_within_fixed": (
        "slurry.head_ratio is taken to include the effect of slurry.viscosity, which counts only for pipe friction."
    ),
    "note_light_torque": (
        "Efficiency is worked out from the current of a lightly loaded motor, at {torque_pct:.0f} % of its rated"
        " torque, and may be far off. Use a power or torque signal, or measure motor.no_load_current."
    ),
    "note_light_current": (
        "Efficiency is worked out from the current of a lightly loaded motor, at {current_pct:.0f} % of its rated"
        " current, and may be far off. Use a power or torque signal, or measure motor.no_load_current."
    ),
    "note_poor_passage_fit": (
        "No passage width explains the paste's test points well: the best is {width_mm:.0f} mm,"
        " {error_pct:.1f} % off. Check the points and the rheology."
    ),
}

# Only `duty` gives these, so they are not translated.
CAUTIONS = {
    "duty_solids_settle": (
        "The pipe velocity is {below_pct:.0f} % below the deposition velocity: solids will settle in level pipe."
    ),
    "duty_near_deposition": "The pipe velocity is only {above_pct:.0f} % above the deposition velocity.",
    "duty_off_curve": "At this speed the flow is off the maker's curve, so head and power are unknown.",
    "duty_power_unknown": "So far from the BEP, the maker's efficiencies are too low to give the power.",
    "duty_outside_region": (
        "The flow is {flow_pct:.0f} % of BEP flow, outside the preferred region of {low_pct:.0f} to {high_pct:.0f} %."
    ),
    "duty_too_much_head": "At this speed the pump gives {by_pct:.0f} % more head than the system needs.",
    "duty_too_little_head": "At this speed the pump gives {by_pct:.0f} % less head than the system needs.",
    "duty_curves_do_not_meet": "At this speed the system's curve does not meet the known part of the pump's.",
    "duty_no_speed_suffices": "No speed drives this flow through the system on the known part of the pump's curve.",
    "duty_friction_understated": (
        "The friction shown is a plain liquid's, and settling solids can double it;"
        " give slurry.d50, or set system.friction_multiplier."
    ),
    "duty_friction_over_a_bed": "Below the deposition velocity a bed forms, so the friction shown is a rough guide.",
    "duty_friction_stratified": (
        "The d50 is {share_pct:.1f} % of the pipe's bore. Above 1.5 % the solids slide as a bed,"
        " and the friction may be higher than shown."
    ),
    "duty_friction_models_disagree": (
        "The friction models disagree widely: {high} gives {by_pct:.0f} % more than {low}."
        " Measure a line like this one before you size the pump."
    ),
    "duty_multiplier_below_models": (
        "Both friction models give at least {by_pct:.0f} % more friction than system.friction_multiplier does."
    ),
    "duty_deposition_models_disagree": (
        "The deposition models disagree widely: {high} gives {by_pct:.0f} % more than {low},"
        " which leaves this flow no margin."
    ),
    "duty_derating_models_disagree": (
        "The derating models disagree widely: {low} takes {low_pct:.0f} % of the head, and {high} {high_pct:.0f} %."
        " Ask the maker, or test the pump and set slurry.head_ratio."
    ),
    "duty_versus_not_a_trim": (
        "The other impeller differs by {by_pct:.0f} %, too much for the trimming laws, so its head is rough."
        " To compare another pump built for this duty, add --equal-head."
    ),
    "duty_versus_another_pump": (
        "The other impeller is too different to fit this pump, so it is taken as another pump that gives the same head."
    ),
    "duty_versus_head_unlikely": (
        "The other impeller is unlikely to give the same head at that speed: it would need a head coefficient of"
        " {coefficient:.2f}, where 0.3 to 0.7 is usual."
    ),
    "duty_motor_overloaded": "The motor is overloaded, at {load_pct:.0f} % of its rated power.",
    "duty_torque_too_high": (
        "At this speed the motor needs {torque_pct:.0f} % of its rated torque; is motor.speed_ratio right?"
    ),
    "duty_thin_motor_margin": (
        "The motor's margin over the whole curve is {margin_pct:.0f} %; slurry duty calls for 20 %."
    ),
    "duty_cavitates": "Less NPSH is available than the pump requires: it will cavitate.",
    "duty_thin_npsh_margin": "The NPSH margin is under 1 m (3.3 ft).",
    "duty_tip_speed_over_limit": "The tip speed is {above_pct:.0f} % above impeller.tip_speed_limit.",
    "duty_too_fast_for_heavy_slurry": (
        "The tip speed is above the usual guide for heavy slurry ({heavy_slurry:.0f} m/s), rubber ({rubber:.0f} m/s);"
        " set impeller.tip_speed_limit."
    ),
    "duty_too_fast_for_medium_slurry": (
        "The tip speed is above the usual guide for medium slurry ({medium_slurry:.0f} m/s),"
        " heavy slurry ({heavy_slurry:.0f} m/s), rubber ({rubber:.0f} m/s); set impeller.tip_speed_limit."
    ),
    "duty_too_fast_for_dirty_water": (
        "The tip speed is above the usual guide for dirty water ({dirty_water:.0f} m/s),"
        " medium slurry ({medium_slurry:.0f} m/s), heavy slurry ({heavy_slurry:.0f} m/s), rubber ({rubber:.0f} m/s);"
        " set impeller.tip_speed_limit."
    ),
    "duty_heavy_clear_liquid": (
        "The config has no slurry table, so this is taken as a heavy clear liquid and is not derated."
    ),
}

TEMPLATES: dict[str, str] = {**_NAMES, **_MODEL_NOTES, **CAUTIONS}
