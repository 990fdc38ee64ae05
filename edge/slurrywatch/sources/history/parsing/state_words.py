"""The words that historians write for a status bit, in place of 1 and 0."""

import polars as pl

_ON = (
    *("true", "on", "yes", "run", "running", "start", "started", "active"),
    *("verdadero", "verdadeiro", "wahr", "ein", "marcha", "en marcha", "encendido", "ligado", "ligada"),
)
_OFF = (
    *("false", "off", "no", "stop", "stopped", "not running", "inactive", "tripped", "standby"),
    *("falso", "falsch", "aus", "parado", "parada", "detenido", "detenida", "apagado", "desligado", "desligada"),
)
_NUMBERS = dict.fromkeys(_ON, "1") | dict.fromkeys(_OFF, "0")


def as_numbers(cells: pl.Series) -> pl.Series:
    """Turns each word for on or off into "1" or "0", whatever its case, and leaves the other cells as they are."""
    numbers = (
        cells.str.strip_chars(" \t'\"")
        .str.to_lowercase()
        .replace_strict(_NUMBERS, default=None, return_dtype=pl.String)
    )
    return numbers.zip_with(numbers.is_not_null(), cells)
