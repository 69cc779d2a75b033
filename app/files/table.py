"""The table of numbers in a user's file, told apart from its titles, headings and footers."""

import re
from collections import Counter
from dataclasses import dataclass, field
from itertools import takewhile

import numpy as np

from app.files import labels
from app.files.cells import decimal_mark, instant, is_stamp, is_value, number, shown
from app.files.rows import MAX_BYTES, TOO_LARGE, Row, text_rows
from app.files.schemas import FileError, FileOptions, Need, Reading
from app.files.workbook import workbook_rows
from core.spec import Array

_MISSING = {"nan", "na", "n/a", "#n/a", "null", "none", "inf", "-inf", "missing", "error"}
_FILL_VALUES = [
    99,
    99.9,
    99.99,
    999,
    999.9,
    999.99,
    999.25,
    9999,
    9999.9,
    9999.99,
    99999,
    999999,
    32767,
    32768,
]
_LARGEST = 1e12


@dataclass
class Table:
    """Rows of cells. `columns` are the indices of those that hold numbers or clock times."""

    rows: list[Row]
    columns: list[int]
    reading: Reading
    headings: dict[int, str] = field(default_factory=dict)
    prose: list[str] = field(default_factory=list)
    """The lines above the headings."""

    def heading(self, column: int | None) -> str:
        return "" if column is None else self.headings.get(column, "")

    def name(self, column: int) -> str:
        return self.heading(column) or f"column {column + 1}"

    def having(self, *roles: labels.Role) -> list[int]:
        return [column for column in self.columns if labels.role(self.heading(column)) in roles]

    def cells(self, column: int) -> list[str]:
        return [row.cells[column] if column < len(row.cells) else "" for row in self.rows]

    def is_clock(self, column: int) -> bool:
        return is_stamp(self.cells(column)[0])

    def ask_column(self, option: str, question: str) -> Need:
        names = [self.heading(column) for column in self.columns[:100]]
        if not all(names) or len(set(names)) < len(names):
            names = [str(column + 1) for column in self.columns[:100]]
        return Need(option=option, question=question, choices=names)

    def find(self, option: str, name: str) -> int:
        """The column that a user means by a heading, its start, or a number from 1."""
        name = name.strip().lower()
        exact = [column for column in self.columns if name in (self.heading(column).lower(), str(column + 1))]
        start = re.compile(rf"{re.escape(name)}\b")
        found = exact or [column for column in self.columns if start.match(self.heading(column).lower())]
        if len(found) != 1:
            raise FileError.asking(
                self.ask_column(option, f"No one column of numbers is called {shown(name)}.")
            )
        return found[0]

    def numbers(self, columns: list[int], drop_bad: bool) -> tuple[Array, Array]:
        """The columns' values [row][column], and each row's line. Clock times become seconds from the first."""
        values = np.column_stack([self._parse(column) for column in columns])
        lines = np.array([row.line for row in self.rows])
        bad = np.isnan(values).any(axis=1)
        if bad.any() and not drop_bad:
            row, at = np.argwhere(np.isnan(values))[0]
            raise FileError(self._fault(columns[at], self.cells(columns[at])[row]), line=int(lines[row]))
        if bad.any():
            self.reading.notes.append(f"dropped {bad.sum()} rows with a bad cell: {listed(lines[bad])}")
        if (~bad).sum() < 2:
            raise FileError("the file has fewer than two rows of numbers; at least two are needed")
        return values[~bad], lines[~bad]

    def transposed(self, rows: list[Row]) -> "Table":
        """The table whose columns are these rows. A word before a row's numbers is its heading."""
        first = self.columns[0]
        width = max(len(row.cells) for row in rows)
        padded = [row.cells + [""] * (width - len(row.cells)) for row in rows]
        turned = [Row(rows[-1].line, "", [cells[at] for cells in padded]) for at in range(first, width)]
        headings = {i: " ".join(row.cells[:first]) for i, row in enumerate(rows)}
        prose = [*self.prose, " ".join(self.headings.values())]
        return Table(turned, list(range(len(rows))), self.reading, headings, prose)

    def _parse(self, column: int) -> Array:
        cells = self.cells(column)
        if self.is_clock(column):
            stamps = [instant(cell) for cell in cells]
            start = next((stamp for stamp in stamps if stamp), None)
            return np.array(
                [(stamp - start).total_seconds() if stamp and start else np.nan for stamp in stamps]
            )
        values = np.array([number(cell, self.reading.decimal) for cell in cells])
        size = np.abs(values)
        # A fill value, or a stray 1,250 among 1.250s, is known by being far above all the rest.
        group = "," if self.reading.decimal == "point" else "."
        grouped = np.array([group in cell for cell in cells])
        suspect = np.isin(size, _FILL_VALUES) | (grouped & (grouped.mean() < 0.25))
        rest = size[~suspect & (size < _LARGEST)]
        ceiling = 5 * rest.max() if rest.any() else np.inf
        values[(suspect & (size > ceiling)) | (size > _LARGEST)] = np.nan
        return values

    def _fault(self, column: int, cell: str) -> str:
        where = shown(self.heading(column)) if self.heading(column) else self.name(column)
        if self.is_clock(column):
            return f"{shown(cell)} in {where} is not an unambiguous time; use seconds, h:mm:ss or 2024-01-31 12:00:00"
        if not cell:
            fault = f"{where} is empty"
        elif np.isnan(number(cell, self.reading.decimal)):
            fault = f"{shown(cell)} in {where} is not a number with a decimal {self.reading.decimal}"
        else:
            fault = f"{shown(cell)} in {where} is far above the rest, like a fill value or a slip"
        return f"{fault}; correct it, or set `bad_rows` to drop"


def listed(lines: Array | list[int]) -> str:
    more = ", ..." if len(lines) > 5 else ""
    return f"line{'s' * (len(lines) > 1)} {', '.join(map(str, lines[:5]))}{more}"


def check_increasing(axis: Array, lines: Array, name: str) -> None:
    """Refuse an x or a time that stalls or turns back."""
    if (at := np.flatnonzero(np.diff(axis) <= 0)).size:
        before, after = axis[at[0] : at[0] + 2]
        fault = f"{name} = {after:.12g} follows {before:.12g}; sort the rows by {name} and remove repeats"
        raise FileError(fault, line=int(lines[at[0] + 1]))


def without_repeats(values: Array, lines: Array, reading: Reading) -> tuple[Array, Array]:
    """Leave out rows that equal the one before."""
    repeat = np.r_[False, (np.diff(values, axis=0) == 0).all(axis=1)]
    if repeat.any() and (~repeat).sum() >= 2:
        reading.notes.append(f"dropped {repeat.sum()} repeated rows: {listed(lines[repeat])}")
        return values[~repeat], lines[~repeat]
    return values, lines


def read_table(data: bytes, options: FileOptions) -> Table:
    if len(data) > MAX_BYTES:
        raise FileError(TOO_LARGE)
    reading = Reading()
    is_archive = data.startswith(b"PK\x03\x04")
    rows = workbook_rows(data, options.sheet, reading) if is_archive else text_rows(data, options, reading)
    body = [row for row in rows if not row.comment]
    columns = _numeric_columns(body)
    block = _data_block(body, columns, reading)
    above = list(takewhile(lambda row: row.line < block[0].line, rows))
    table = Table(block, columns, reading)
    _read_headings(table, above)
    _check_rows(table, above, options)
    sample = table.rows[:: len(table.rows) // 5000 + 1]
    reading.decimal = options.decimal or decimal_mark((cell for row in sample for cell in row.cells), reading)
    reading.first_line, reading.last_line = block[0].line, block[-1].line
    return table


def _numeric_columns(rows: list[Row]) -> list[int]:
    """The commonest set of columns to hold numbers; the widest of those that are as common."""
    shapes = Counter(
        tuple(at for at, cell in enumerate(row.cells) if is_value(cell) or cell.lower() in _MISSING)
        for row in rows[:: len(rows) // 1000 + 1]
    )
    del shapes[()]
    if not shapes:
        found = f"; line {rows[-1].line} is {shown(rows[-1].text)}" if rows else ""
        raise FileError(f"there is no table of numbers in the file{found}")
    # A gauge that fails for most of a record is still a gauge.
    common = [
        shape
        for shape, count in shapes.items()
        if count >= max(shapes.values()) or count >= max(3, shapes.total() / 10)
    ]
    return list(max(common, key=len))


def _data_block(rows: list[Row], columns: list[int], reading: Reading) -> list[Row]:
    """From the first row of numbers to the last, with any damaged rows beside them: those must be named."""

    def whole(row: Row) -> bool:
        return len(row.cells) > columns[-1] and all(is_value(row.cells[at]) for at in columns)

    def damaged(row: Row) -> bool:
        cells = [row.cells[at] if at < len(row.cells) else "" for at in columns]
        words = [
            cell for cell in row.cells if re.search(r"[^\W\d]{2}", cell) and cell.lower() not in _MISSING
        ]
        if len(words) > 1 + columns[-1] + 1 - len(columns) and reading.separator == "space":
            return False
        if is_value(cells[0]):
            return True
        if cells[0] in words or labels.role(cells[0]):
            return False
        return (
            cells[0].lower() in _MISSING
            or (len(cells) > 1 and all(map(is_value, cells[1:])))
            or (bool(re.match(r"[+-]?[0-9]", cells[0])) and not words)
        )

    start = next((i for i, row in enumerate(rows) if whole(row)), 0)
    end = next((i for i in range(len(rows), start, -1) if whole(rows[i - 1])), len(rows))
    while start > 0 and damaged(rows[start - 1]):
        start -= 1
    while end < len(rows) and damaged(rows[end]):
        end += 1
    # Numbers above the headings, such as a date or a count, belong to the title.
    for i in range(min(start + 5, end - 3), start, -1):
        if (
            {"x", "time"} & {labels.role(cell) for cell in rows[i].cells}
            and all(row.cells != rows[i].cells for row in rows[:start])
            and not any(map(is_value, rows[i].cells))
            and not any(labels.role(row.text) for row in rows[:start])
        ):
            start = i + 1
            break
    if rows[start].cells == [str(end - start - 1)] and end - start > 5:
        reading.notes.append(f"took line {rows[start].line} as the number of rows")
        start += 1
    if end < len(rows):
        reading.notes.append(f"skipped the text after the table: {listed([row.line for row in rows[end:]])}")
    return rows[start:end]


def _read_headings(table: Table, above: list[Row]) -> None:
    """Join the last rows above the table into headings, as far as they line up with its columns."""
    width = table.columns[-1] + 1
    used = []
    for row in reversed([row for row in above if re.search(r"\w", row.text)][-3:]):
        cells = _heading_cells(row, table)
        if cells is None:
            if used or not row.comment:
                break
            continue
        cells += [""] * (width - len(cells))
        if all(labels.as_unit(cells[at]) or cells[at] in ("", "-") for at in table.columns):
            cells = [f"({cell.strip('()[]')})" if labels.as_unit(cell) else "" for cell in cells]
        used.append(row)
        table.headings = {at: f"{cell} {table.heading(at)}".strip() for at, cell in enumerate(cells)}
        names = [re.sub(r"[(\[].*", "", table.heading(at)) for at in table.columns]
        if all(names[1:]) and any(names) and len(set(names)) == len(names):
            break
    table.prose = [row.text for row in above if row not in used]
    # A unit may also follow every value, as in "50 cm".
    for at in table.columns[:100]:
        beside = set(table.cells(at + 1))
        if len(beside) == 1 and labels.as_unit(unit := beside.pop()):
            table.headings[at] = f"{table.heading(at)} ({unit})".strip()


def _heading_cells(row: Row, table: Table) -> list[str] | None:
    if table.reading.separator == "none":
        return [row.text.strip(' \t",;')]
    if table.reading.separator != "space":
        filled = sum(bool(row.cells[at]) for at in table.columns if at < len(row.cells))
        if filled >= min(len(table.columns), max(2, len(table.columns) - 1)) or (
            filled and not row.cells[0] and table.columns[0] == 0
        ):
            return list(row.cells)
    text = row.text.strip()[:20_000]
    for pattern in (r"\t+", r"\s{2,}|\t", r"\s+(?![\s(\[])(?![^()\[\]]{0,40}[)\]])", r"[,;]", r"\s+"):
        cells = [cell.strip(' ",') for cell in re.split(pattern, text)]
        if len(cells) == len(table.rows[len(table.rows) // 2].cells):
            return cells
    return None


def _check_rows(table: Table, above: list[Row], options: FileOptions) -> None:
    """Skip repeated headings, and refuse rows whose cells cannot be matched to the columns."""
    width = table.columns[-1] + 1
    known = {row.text for row in above}
    kept, dropped = [], []
    for row in table.rows:
        if row.text in known:
            table.reading.notes.append(f"skipped the repeated heading on line {row.line}")
            continue
        surplus = any(
            is_value(cell) and not table.heading(at) for at, cell in enumerate(row.cells[width:], width)
        )
        if not surplus and not (table.reading.separator == "space" and len(row.cells) < width):
            kept.append(row)
        elif options.bad_rows == "drop":
            dropped.append(row.line)
        else:
            fault = f"{shown(row.text.strip())} has {len(row.cells)} cells where the other rows have {width}"
            raise FileError(f"{fault}; correct it, or set `bad_rows` to drop", line=row.line)
    if dropped:
        table.reading.notes.append(f"dropped {len(dropped)} rows of the wrong length: {listed(dropped)}")
    if not kept:
        raise FileError("no two rows of the file have the same columns")
    table.rows = kept
    del table.reading.notes[20:]
