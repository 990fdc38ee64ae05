"""The release number. It stands apart from the Python API, so that any layer can import it."""

__version__ = "0.1.0"
