"""Tables as people really save them, read into text. Nothing here knows about pumps."""
