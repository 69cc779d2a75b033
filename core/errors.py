"""What can go wrong. Every message names the cause and the remedy."""


class WaveromError(Exception):
    """Base of every error that waverom raises on purpose."""


class InputError(WaveromError, ValueError):
    """A request that cannot be run as it stands. `field` is the dotted name of the input at fault."""

    def __init__(self, field: str, message: str) -> None:
        super().__init__(field, message)
        self.field = field
        self.message = message

    def __str__(self) -> str:
        return f"{self.field}: {self.message}"


class BlowUp(WaveromError):
    """A run went dry or unstable at time `t` (s) near position `x` (m)."""

    def __init__(self, message: str, t: float, x: float) -> None:
        super().__init__(message, t, x)
        self.t = t
        self.x = x

    def __str__(self) -> str:
        return str(self.args[0])


class TrainingFailed(WaveromError):
    """Training did not reach its tolerance. The message says what it reached and what to change."""
