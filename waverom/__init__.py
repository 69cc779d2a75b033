"""A client for a waverom server: `from waverom import Client`."""

from waverom.client import Client
from waverom.errors import ClientError, JobFailed, Refused, Unreachable, WaveWarning

__all__ = ["Client", "ClientError", "JobFailed", "Refused", "Unreachable", "WaveWarning"]
