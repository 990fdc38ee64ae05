"""The two failures that users see: a message without a traceback from a command, or an exception in Python."""


class UserError(Exception):
    """Bad usage, config or input. The message names the cause, and a command exits with status 2."""


class RunError(Exception):
    """Something outside the user's input failed while running, such as a disk. A command exits with status 1."""
