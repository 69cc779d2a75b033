"""The `waverom` command. Commands import what is heavy when they run, so that help is instant."""

import typer

from app.cli import server

app = typer.Typer(
    help="Dispersive water waves in milliseconds, each with an error estimate.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
server.register(app)


def main() -> None:
    app()
