"""The words that historians write for a status bit, in place of 1 and 0."""

import polars as pl

_ON = "true on yes run running started active verdadero verdadeiro wahr ein marcha encendido ligado ligada"
_OFF = "false off no stop stopped inactive tripped standby falso falsch aus parado parada detenido detenida apagado"
_ALSO_OFF = ("not running", "desligado", "desligada")
_NUMBERS = dict.fromkeys(_ON.split(), "1") | dict.fromkeys((*_OFF.split(), *_ALSO_OFF), "0")


def as_numbers(cells: pl.Series) -> pl.Series:
    """Turns each word for on or off into "1" or "0", whatever its case, and leaves the other cells as they are."""
    numbers = cells.str.strip_chars(" \t'\"").str.to_lowercase().replace_strict(_NUMBERS, default=None)
    return numbers.zip_with(numbers.is_not_null(), cells)
