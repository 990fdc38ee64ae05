"""Failures that the command line reports as a message, without a traceback."""


class UserError(Exception):
    """Bad usage, config or input file: exit status 2."""


class RunError(Exception):
    """Something outside the user's input failed while running: exit status 1."""
