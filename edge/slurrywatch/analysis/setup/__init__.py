"""Checks a pump's set-up against physics and its maker's curve, and raises `setup_doubt`.

`settings.py` checks the config alone. `typical.py` takes a day's figures, `doubts.py` judges them, and `watch.py` opens
and ends the events. `at_its_best.py` keeps how near to its curve the pump has ever been.
"""
