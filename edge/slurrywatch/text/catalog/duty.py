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
    "note_poor_passage_fit": (
        "No passage width explains the paste's test points well: the best is {width_mm:.0f} mm,"
        " {error_pct:.1f} % off. Check the points and the rheology."
    ),
}

_CAUTIONS = {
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
        "Above 15 % by volume, settling solids add to the friction shown; set system.friction_multiplier."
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

TEMPLATES: dict[str, str] = {**_NAMES, **_MODEL_NOTES, **_CAUTIONS}
