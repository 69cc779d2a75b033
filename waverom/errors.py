"""What the client raises and warns of. The messages are the server's own."""

from typing import Any


class ClientError(Exception):
    """Base of every error that the client raises on purpose."""


class Unreachable(ClientError):
    """No waverom server answered."""


class Refused(ClientError):
    """The server answered with an error. `problem` is its document, with `code` and often `field`."""

    def __init__(self, status: int, problem: dict[str, Any]) -> None:
        super().__init__(status, problem)
        self.status = status
        self.problem = problem

    def __str__(self) -> str:
        return str(self.problem["detail"])


class JobFailed(ClientError):
    """A training, an audit or a long run failed or was cancelled."""


class WaveWarning(UserWarning):
    """An answer came with a warning. The message starts with its stable code."""
