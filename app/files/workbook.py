"""The rows of an xlsx workbook."""

import io
import warnings
import zipfile
from datetime import timedelta
from typing import Any

from app.files.cells import is_number, shown
from app.files.rows import MAX_BYTES, MAX_CELLS, MAX_LINES, TOO_LARGE, Row, tidy
from app.files.schemas import FileError, Need, Reading


def workbook_rows(data: bytes, sheet: str | None, reading: Reading) -> list[Row]:
    """The rows of the sheet named, or of the only one that holds a table of numbers."""
    try:
        sheets = _sheets(data, sheet)
    except FileError:
        raise
    except Exception:  # A damaged archive raises nearly anything in zipfile, XML or openpyxl.
        raise FileError(
            "this archive is not a readable xlsx workbook; save the table as xlsx or CSV"
        ) from None
    tables = {name: rows for name, rows in sheets.items() if _count_numbers(rows) >= 4} or sheets
    if len(tables) != 1:
        question = "Several sheets hold numbers."
        raise FileError.asking(Need(option="sheet", question=question, choices=list(tables)))
    reading.sheet, rows = tables.popitem()
    return rows


def _sheets(data: bytes, wanted: str | None) -> dict[str, list[Row]]:
    from openpyxl import load_workbook

    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > 2 * MAX_BYTES:
            raise FileError(
                f"the workbook unpacks to over {2 * MAX_BYTES // 10**6} MB; save the table as CSV"
            )
    with warnings.catch_warnings(action="ignore"):  # About styles and extensions, which are not read.
        book = load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    names = [sheet.title for sheet in book.worksheets]
    if wanted and wanted not in names:
        raise FileError.asking(
            Need(option="sheet", question=f"There is no sheet {shown(wanted)}.", choices=names)
        )
    sheets: dict[str, list[Row]] = {}
    count = 0
    for sheet in book.worksheets:
        if sheet.title != wanted and (wanted or sheet.sheet_state != "visible"):
            continue
        sheet.reset_dimensions()  # Some programs write them wrongly.
        rows = sheets[sheet.title] = []
        for line, values in enumerate(sheet.iter_rows(values_only=True), 1):
            count += len(values)
            if count > MAX_CELLS or len(rows) > MAX_LINES:
                raise FileError(TOO_LARGE)
            cells = [_text(value) for value in values]
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                rows.append(Row(line, " ".join(cells).strip(), cells, cells[0].startswith(("# ", "%"))))
    return sheets


def _text(value: Any) -> str:
    if isinstance(value, timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    return "" if value is None else " ".join(tidy(str(value)).split())


def _count_numbers(rows: list[Row]) -> int:
    return sum(is_number(cell) for row in rows[:100] for cell in row.cells)
