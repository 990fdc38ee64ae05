"""Decides which samples show steady, valid running.

`filters.py` judges each sample alone, which is all that live values get. `day_filter.py` adds the filters that need
neighbours, and `day.py` holds the result. The other files each have one filter, or raise one event from them.
"""
