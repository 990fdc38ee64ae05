"""Keeps apart the rows and sheets that share a tag's name but are about different things.

Those are different pumps, a value and its set-point, or a minimum, an average and a maximum.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from slurrywatch.errors import UserError
from slurrywatch.model.time import HOUR_MS
from slurrywatch.sources.history.layout import names
from slurrywatch.sources.history.layout.table import Layout
from slurrywatch.sources.history.parsing.tag_rows import TagRows
from slurrywatch.tabular.cells import folded, quoted

SHEET = -1  # In place of a label's column, where the label is a table's title or its sheet's name.
_FEW_ROWS = 5
_MOST_BY_TURNS = 20  # A column with more labels than that holds remarks or counts.


class MixedSeriesError(UserError):
    """Raised when a tag's name stands for two things, which the labels in `column`, or the sheets, tell apart."""

    def __init__(self, place: str, tag: str, column: int, one: str, other: str) -> None:
        is_role = names.letters(one) in names.MEASURED + names.NOT_MEASURED
        chosen = f"{tag}.{one.strip()}" if is_role else f"{one.strip()}.{tag}"
        super().__init__(
            f"{place} has {'tables' if column == SHEET else 'rows'} for {quoted(one)} and {quoted(other)} that both "
            f"give {quoted(tag)}. Choose one in the config, for each such signal: column = {quoted(chosen)}."
        )
        self.column = column


class SeriesChooser:
    """Chooses each tag's rows in one export. With `split_by`, each label in that column makes a tag of its own."""

    def __init__(self, name: str, split_by: int | None) -> None:
        self._name = name
        self._split_by = split_by
        self._subjects: dict[tuple[str, int], tuple[str, str]] = {}  # By tag and column: the first, and its label.
        self.notes: dict[str, None] = {}

    def choose(self, rows: TagRows, layout: Layout) -> Iterator[TagRows]:
        """Gives the rows that the config means, if any. Raises MixedSeriesError if it has to say which."""
        if rows.column.only:
            chosen = np.zeros(len(rows.cells), dtype=bool)
            for column in layout.labels:
                chosen |= rows.labelled(column, [one for one in rows.labels(column) if folded(one) == rows.column.only])
            if not chosen.any():
                return
            rows = rows.where(chosen)
        for part in self._split(rows, layout):
            for column in layout.labels:
                part = self._measured(part, layout, column)
            for column in layout.labels:
                self._check_column(part, layout, column)
            yield part

    def _split(self, rows: TagRows, layout: Layout) -> list[TagRows]:
        """Makes a tag named LABEL.TAG of each label in `split_by`, where the table has that column."""
        parts = {}
        if self._split_by == SHEET:
            parts = {layout.title: rows}
        elif self._split_by is not None and self._split_by in layout.labels:
            parts = {one: rows.where(rows.labelled(self._split_by, [one])) for one in rows.labels(self._split_by)}
        named = {f"{label.strip()}.{rows.column.name}": part for label, part in parts.items()}
        return [replace(part, column=replace(part.column, name=name)) for name, part in named.items()] or [rows]

    def _measured(self, rows: TagRows, layout: Layout, column: int) -> TagRows:
        """Leaves out set-points, minima and maxima where the measurement or the average is there too."""
        labels = rows.labels(column)
        measured = [label for label in labels if names.letters(label) in names.MEASURED]
        if len(measured) != 1 or not any(names.letters(label) in names.NOT_MEASURED for label in labels):
            return rows
        heading, kept = quoted(layout.header[column]), quoted(measured[0])
        self.notes[f"{self._name}: where {heading} tells rows apart, only those with {kept} were read."] = None
        return rows.where(rows.labelled(column, measured))

    def _check_column(self, rows: TagRows, layout: Layout, column: int) -> None:
        """Raises MixedSeriesError if the labels in a column name two things, or take turns as those of two would."""
        tag = rows.column.name
        heading = layout.header[column]
        labels = rows.labels(column)
        for label in labels:
            if names.letters(heading) in names.ASSET:
                self._check_subject(tag, column, label, folded(label))
            elif len(label.split()) <= 2:  # A longer remark may mention any pump.
                self._check_subject(tag, column, label, subject_of(label))
        if len(labels) < 2:
            return
        order = np.argsort(rows.earlier, kind="stable")
        in_order = rows.cells[str(column)].gather(order)
        differs = (in_order[1:] != in_order[:-1]).fill_null(False).to_numpy()
        once = (rows.earlier == rows.later)[order][1:]  # Not in the hour that the clocks repeat.
        steps = np.diff(rows.earlier[order])
        # Two things are logged at the same times, or by turns more quickly than shifts change.
        for close in (steps == 0, (steps < HOUR_MS) & (len(labels) <= _MOST_BY_TURNS)):
            pairs = np.flatnonzero(differs & close & once)
            if len(pairs) >= max(_FEW_ROWS, (close & once).sum() / 2):
                raise MixedSeriesError(self._name, tag, column, in_order[int(pairs[0])], in_order[int(pairs[0]) + 1])
        one_value = layout.is_long or len(layout.columns) == 1
        if one_value and rows.column.quality is None and len(labels) <= _MOST_BY_TURNS:
            self.notes[unused_quality_note(self._name, heading, column)] = None

    def _check_subject(self, tag: str, column: int, label: str, subject: str) -> None:
        """Raises MixedSeriesError if an earlier label of this tag named another pump or role."""
        if subject:
            first, first_label = self._subjects.setdefault((tag, column), (subject, label))
            if subject != first:
                raise MixedSeriesError(self._name, tag, column, first_label, label)


def unused_quality_note(place: str, heading: str, column: int) -> str:
    """Tells of a column that looks like a quality and was not used."""
    return (
        f"{place}: column {column + 1}, {quoted(heading)}, may be a quality, but was not used. If it is one, head it "
        '"Quality", or "TAG Quality" for one tag, and list its words for good in history.good_quality.'
    )


def subject_of(label: str) -> str:
    """Gives the pump or the role that a label names, or nothing for such as a month or a shift."""
    if (role := names.letters(label)) in names.NOT_MEASURED or role in names.MEASURED:
        return "measured" if role in names.MEASURED else role
    pump = names.PUMP.search(folded(label))
    return next(filter(None, pump.groups())) if pump else ""
