"""Where the table lies among a file's rows: its columns, its first and last row, and its headings."""

import re
from collections import Counter

from app.files import labels
from app.files.cells import is_value, shown
from app.files.rows import Row, listed, sample
from app.files.schemas import FileError, Reading

_MISSING = re.compile(r"[+-]?(nan|na|n/a|null|none|inf|infinity|missing|error|#.*|\*+|-+|\?)", re.IGNORECASE)
_SUMMARY = re.compile(
    r"(grand |sub)?(totals?|sum|summe|mean|average|mittel(wert)?|min|max|std)\W*", re.IGNORECASE
)


def take_off_units(rows: list[Row]) -> dict[int, str]:
    """Turn cells such as "50 cm" into numbers, in each column that is written so. Returns the units."""
    units = {}
    for at, cell in enumerate(rows[len(rows) // 2].cells[:1000] if rows else []):
        if measure := labels.measure(cell):
            units[at] = measure[1]
    for row in rows if units else []:
        for at, cell in enumerate(row.cells):
            if (measure := labels.measure(cell)) and measure[1] == units.get(at):
                row.cells[at] = measure[0]
    return units


def numeric_columns(rows: list[Row]) -> list[int]:
    """The widest set of columns that commonly hold numbers: a gauge that often fails is still a gauge."""
    shapes = Counter(tuple(at for at, cell in enumerate(row.cells) if is_value(cell)) for row in sample(rows))
    del shapes[()]
    if not shapes:
        found = f"; line {rows[-1].line} is {shown(rows[-1].text)}" if rows else ""
        raise FileError(f"there is no table of numbers in the file{found}")
    enough = min(max(shapes.values()), max(3, shapes.total() / 10))
    return max(([*shape] for shape, count in shapes.items() if count >= enough), key=len)


def data_block(rows: list[Row], columns: list[int], reading: Reading) -> list[Row]:
    """From the first row of numbers to the last, with any damaged rows beside them: those must be named."""

    def is_whole(row: Row) -> bool:
        filled = len(row.cells) > columns[-1] and all(is_value(row.cells[at]) for at in columns)
        return filled and not _is_summary(row)

    start = next((i for i, row in enumerate(rows) if is_whole(row)), 0)
    end = next((i for i in range(len(rows), start, -1) if is_whole(rows[i - 1])), len(rows))
    # Numbers above the headings, such as a date or a count, belong to the title.
    if not any(_is_heading(row) for row in rows[:start]):
        start = next((i + 1 for i in range(start, min(start + 5, end - 3)) if _is_heading(rows[i])), start)
    spaced = reading.separator == "space"
    while start > 0 and _is_damaged(
        rows[start - 1], columns, spaced, start > 1 and _is_heading(rows[start - 2])
    ):
        start -= 1
    while end < len(rows) and _is_damaged(rows[end], columns, spaced, True):
        end += 1
    if rows[start].cells == [str(end - start - 1)] and (len(columns) > 1 or end - start > 5):
        reading.notes.append(f"took line {rows[start].line} as the number of rows")
        start += 1
    if end < len(rows):
        reading.notes.append(f"skipped what follows the table: {listed([row.line for row in rows[end:]])}")
    return rows[start:end]


def _is_summary(row: Row) -> bool:
    return bool(_SUMMARY.fullmatch(next(filter(None, row.cells), "")))


def _is_heading(row: Row) -> bool:
    return not any(map(is_value, row.cells)) and any(
        labels.role(cell) in ("x", "time") for cell in row.cells[:9]
    )


def _is_damaged(row: Row, columns: list[int], spaced: bool, within_table: bool) -> bool:
    """Whether a row next to the table is one of its own gone wrong, and no title, heading or footer."""
    first, *others = (row.cells[at] if at < len(row.cells) else "" for at in columns)
    words = [cell for cell in row.cells if re.search(r"[^\W\d]{2}", cell) and not _MISSING.fullmatch(cell)]
    if _is_summary(row) or (spaced and len(words) > columns[-1] + 2 - len(columns)):
        return False
    if is_value(first) or _MISSING.fullmatch(first):
        return True
    if labels.role(first):
        return False
    if others and all(map(is_value, others)):
        return within_table or first not in words or bool(re.search(r"[0-9]", first))
    return bool(re.search(r"[0-9]", first)) and not words


def headings(
    above: list[Row], typical: Row, columns: list[int], separator: str | None
) -> tuple[dict[int, str], list[str]]:
    """The last rows above the table, joined as far as they line up with its columns; and the other rows."""
    joined: dict[int, str] = {}
    used: set[int] = set()
    for row in reversed([row for row in above if re.search(r"\w", row.text)][-3:]):
        cells = _heading_cells(row, len(typical.cells), columns, separator)
        if cells is None:
            if used or not row.comment:
                break
            continue
        cells += [""] * (columns[-1] + 1 - len(cells))
        if (
            all(labels.as_unit(cells[at]) or cells[at] in ("", "-") for at in columns)
            and cells[columns[-1]] != "h"
        ):
            cells = [f"({cell.strip('()[]')})" if labels.as_unit(cell) else "" for cell in cells]
        used.add(row.line)
        joined = {at: f"{cell[:200]} {joined.get(at, '')}".strip() for at, cell in enumerate(cells)}
        names = [re.sub(r"[(\[].*", "", joined[at]) for at in columns]
        if all(names[1:]) and any(names) and len(set(names)) == len(names):
            break
    return joined, [row.text for row in above if row.line not in used]


def _heading_cells(row: Row, width: int, columns: list[int], separator: str | None) -> list[str] | None:
    if separator == "none":
        return [row.text.strip(' \t",;')]
    if separator != "space":
        filled = sum(bool(row.cells[at]) for at in columns if at < len(row.cells))
        if filled >= min(len(columns), max(2, len(columns) - 1)) or (filled and not row.cells[columns[0]]):
            return list(row.cells)
    text = row.text.strip()[:20_000]
    # Tabs; wide gaps; spaces, except before or inside brackets; any spaces.
    for pattern in (r"\t+", r"\s{2,}|\t", r"(?<!\s)\s+(?![\s(\[])(?![^()\[\]]{0,40}[)\]])", r"\s+"):
        cells = [cell.strip(' ",') for cell in re.split(pattern, text)]
        if len(cells) == width:
            return cells
    return None
