"""One module per command, each with `register(app)`.

All of them load for `--help`, so they import the rest of the product inside their functions.
"""
