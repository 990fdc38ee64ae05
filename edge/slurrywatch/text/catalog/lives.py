"""Sentences about the lives of parts."""

TEMPLATES = {
    "lives_overhaul_by_material": "Overhauls, by material",
    "lives_overhaul_by_supplier": "Overhauls, by supplier",
    "lives_impeller_by_material": "Impeller changes, by material",
    "lives_impeller_by_supplier": "Impeller changes, by supplier",
    "lives_nothing_to_compare": "There is nothing yet to compare it with.",
    "lives_wear_too_few": "There are too few lives to say which wears more slowly: that takes {least} of each.",
    "lives_wear_unclear": "The differences in wear are within the scatter from one life to the next.",
    "lives_wear_unseen": "Some parts came out with too little wear to measure, so none is called the slowest to wear.",
    "lives_wear_best": "{best} loses head more slowly than {second}, by more than chance explains.",
    "lives_cost_too_few": "Saying which costs less per tonne takes {least} whole lives of each, with their costs.",
    "lives_cost_unclear": "The differences in cost per tonne are within the scatter from one life to the next.",
    "lives_cost_best": "{best} has cost less per tonne than {second}, by more than chance explains.",
}
