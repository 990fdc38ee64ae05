"""Rules, alarm states and the words of a notice. No I/O and no clock."""
