"""The lives of a pump's parts, from its evidence and its maintenance log, and how they compare."""
