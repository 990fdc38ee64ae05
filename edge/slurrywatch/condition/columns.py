"""Every daily column, in the order of `daily.csv`."""

from slurrywatch.condition import duty, summary, wear_columns

DAILY_COLUMNS = (*summary.COLUMNS, *wear_columns.COLUMNS, *duty.COLUMNS, *summary.FILTER_COLUMNS)
