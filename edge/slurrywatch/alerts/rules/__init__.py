"""Every rule that raises or clears an alarm."""
