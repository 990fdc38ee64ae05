"""Every daily column, in the order of `daily.csv`."""

from slurrywatch.condition import duty, summary, wear_columns
from slurrywatch.condition.wear import energy

DAILY_COLUMNS = (*summary.COLUMNS, *wear_columns.COLUMNS, *energy.COLUMNS, *duty.COLUMNS, *summary.FILTER_COLUMNS)
