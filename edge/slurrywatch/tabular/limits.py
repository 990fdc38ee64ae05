"""How much input is too much. Each limit sits well above real use. Sizes are in bytes."""

from slurrywatch.errors import UserError

LARGEST_FILE = 4 * 10**9
LARGEST_UNPACKED = 8 * 10**9
LARGEST_WORKBOOK = 10**9  # Unpacked. A sheet is held in memory whole.
LARGEST_SMALL_TABLE = 10**7
MOST_PACKING = 200  # Exports pack 4 to 50 times.
PACKING_COUNTS_FROM = 5 * 10**7
MOST_SHEET_CELLS = 5 * 10**7
MOST_COLUMNS = 16_384
LONGEST_CELL = 32_767  # Characters.
MOST_LINES_IN_A_CELL = 50  # Past that, a quote is taken for a stray one.
LONGEST_LINE = 4 * 10**6


def check_size(name: str, size: int, limit: int, *, verb: str = "is") -> None:
    """Raises UserError if a size is over its limit."""
    if size > limit:
        stated = f"{limit // 10**9} GB" if limit >= 10**9 else f"{limit // 10**6} MB"
        raise UserError(f"{name} {verb} over the limit of {stated}. Split it, or export only what is needed.")


def check_unpacked(name: str, packed: int, unpacked: int, limit: int) -> None:
    """Raises UserError if a packed file unpacks to too much, in all or for its size."""
    check_size(name, unpacked, limit, verb="unpacks to")
    if unpacked > max(PACKING_COUNTS_FROM, MOST_PACKING * packed):
        raise UserError(
            f"{name} unpacks to over the limit of {MOST_PACKING} times its size. If it is a real export, "
            "unpack it or save it as plain CSV first."
        )


def check_columns(name: str, count: int) -> None:
    """Raises UserError if a table has too many columns."""
    if count > MOST_COLUMNS:
        raise UserError(f"{name} has {count:,} columns, over the limit of {MOST_COLUMNS:,}. Export fewer tags.")


def check_cell(name: str, length: int) -> None:
    """Raises UserError if a cell has too many characters."""
    if length > LONGEST_CELL:
        raise UserError(f"{name} has a cell longer than the limit of {LONGEST_CELL:,} characters. Is it a table?")
