"""Sentences about wear, repairs and instruments that read wrongly."""

TEMPLATES: dict[str, str] = {
    "wear_lost": "On {day:date} {pump} had lost {lost:.1f} % of head ({low:.1f} to {high:.1f}).",
    "wear_at_limit": "That was past the {limit:g} % limit.",
    "wear_limit_due": "That pointed to the {limit:g} % limit around {day:date} ({range}).",
    "wear_limit_risk": "The chance of reaching the {limit:g} % limit within {days:g} days was {chance:.0f} %.",
    "wear_waste": "Wear was wasting {kwh:,.0f} kWh a day.",
    "wear_waste_priced": "Wear was wasting {kwh:,.0f} kWh a day, which costs {money:,.0f} {currency}.",
    "wear_advice": "Plan a wet-end rebuild.",
    "head_rose": "{pump}: head rose by {size:.1f} % ({low:.1f} to {high:.1f}).",
    "head_fell": "{pump}: head fell by {size:.1f} % ({low:.1f} to {high:.1f}).",
    "head_change_unknown": "{pump}: the change in head is not yet measured.",
    "efficiency_rose": "Efficiency rose by {size:.1f} % ({low:.1f} to {high:.1f}).",
    "efficiency_fell": "Efficiency fell by {size:.1f} % ({low:.1f} to {high:.1f}).",
    "overhaul_logged": "An overhaul was logged.",
    "impeller_logged": "An impeller change was logged.",
    "clearance_logged": "A clearance adjustment was logged.",
    "log_note": "The log says: {note}.",
    "adjustment_found": "That looks like a clearance adjustment. Log the work to confirm it.",
    "repair_found": "That looks like a repair, though the record shows no stop. Log the work to confirm it.",
    "repair_found_across_stop": "It recovered across a stop, which looks like a repair. Log the work to confirm it.",
    "repair_found_across_gap": (
        "It recovered across a gap in the record, which looks like a repair. Log the work to confirm it."
    ),
    "repair_new_baseline": "The pump was better than at the start of the record, so it has a new baseline.",
    "repair_failed": (
        "{pump}: the logged work won back too little. The head loss was {before:.1f} % before it and {after:.1f} %"
        " ({low:.1f} to {high:.1f}) after. Check the entry's pump and date, the clearance, the impeller's diameter"
        " and the parts that were left in."
    ),
    "sudden_loss": "That is too fast for steady wear: it fits damage, a blockage or air in the slurry.",
    "sudden_loss_advice": "Inspect the pump. The loss counts as wear unless it passes.",
    "meter_reads_high": "{tag}, the {signal:name} signal of {pumps:listed}, reads about {percent} % high.",
    "meter_reads_low": "{tag}, the {signal:name} signal of {pumps:listed}, reads about {percent} % low.",
    "meter_read_high": "{tag}, the {signal:name} signal of {pumps:listed}, read about {percent} % high.",
    "meter_read_low": "{tag}, the {signal:name} signal of {pumps:listed}, read about {percent} % low.",
    "meter_drifted": "It drifted there slowly.",
    "meter_drift_found": "It had drifted there unseen, and has jumped back. Earlier wear figures may be wrong.",
    "meter_advice": (
        "The wear figures allow for it, and are less certain. Check the instrument, then log a recalibration."
    ),
    "also_fits_repair": "The evidence also fits a repair of {pump}.",
    "also_fits_damage": "The evidence also fits sudden damage to {pump}.",
    "also_fits_meter": "The evidence also fits a wrong {signal:name} signal from {tag}.",
    "also_fits_slurry": "The evidence also fits air in the slurry, or a density that no meter shows.",
}
