"""What a user can do, with no terminal or HTTP. The commands, the page and the Python API all call these."""
