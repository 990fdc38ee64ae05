"""From a forecast and a shutdown calendar to the date to book, and whether an adjustment would do."""
