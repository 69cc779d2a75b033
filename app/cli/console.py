"""What the commands print: results on standard output, everything else on standard error."""

import sys
from collections.abc import Iterable, Sequence
from typing import Any

import typer


def _printable(text: object) -> str:
    """Users' text on one line, and unable to steer the terminal."""
    return "".join(char if char.isprintable() else " " for char in str(text))


def say(text: str) -> None:
    typer.echo(_printable(text))


def remark(text: str) -> None:
    typer.echo(_printable(text), err=True)


def print_json(content: Any) -> None:
    import orjson

    sys.stdout.buffer.write(
        orjson.dumps(content, option=orjson.OPT_SERIALIZE_NUMPY | orjson.OPT_APPEND_NEWLINE)
    )


def print_table(headings: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Plain columns, which are never wrapped or cut. Numbers get four digits."""
    table = [
        headings,
        *([f"{cell:.4g}" if isinstance(cell, float) else str(cell) for cell in row] for row in rows),
    ]
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    for row in table:
        say("  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip())


def duration(seconds: float) -> str:
    return f"{1000 * seconds:.3g} ms" if seconds < 0.9995 else f"{seconds:.3g} s"


def explain(error: Exception) -> tuple[str, int]:
    """One line on a foreseeable error, and the exit status. Any other error is raised again."""
    from core import WaveromError
    from waverom import ClientError

    if isinstance(error, typer.TyperException):
        return _printable(error.format_message()), error.exit_code
    if isinstance(error, OSError) and error.filename:
        return _printable(f"{error.filename}: {error.strerror}"), 1
    if isinstance(error, WaveromError | ClientError | OSError):
        return _printable(error), 1
    raise error
