"""The TOML file as pydantic models. The one place where units are converted."""
