"""Raw polls and their means by the minute."""
