"""Dispersive water waves: full models, reduced models and their error estimates.

The names listed here are the public surface. The modules behind them may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from core.answer import Answer, Audit, Notice
from core.card import Card
from core.errors import BlowUp, InputError, TrainingFailed, WaveromError
from core.limits import Limits
from core.presets import PRESETS
from core.query import Case, Output, Query
from core.recipe import Ranges, Recipe
from core.scenario import Scenario

if TYPE_CHECKING:
    from core.reduction.model import Model
    from core.simulation import audit, simulate
    from core.training.plan import check_recipe
    from core.training.runs import snapshots
    from core.training.train import train
    from core.warm import warm_up

__all__ = [
    "PRESETS",
    "Answer",
    "Audit",
    "BlowUp",
    "Card",
    "Case",
    "InputError",
    "Limits",
    "Model",
    "Notice",
    "Output",
    "Query",
    "Ranges",
    "Recipe",
    "Scenario",
    "TrainingFailed",
    "WaveromError",
    "audit",
    "check_recipe",
    "simulate",
    "snapshots",
    "train",
    "warm_up",
]

# These load numba, which takes a second, so they are imported on first use.
_SOLVERS = {
    "Model": "core.reduction.model",
    "audit": "core.simulation",
    "check_recipe": "core.training.plan",
    "simulate": "core.simulation",
    "snapshots": "core.training.runs",
    "train": "core.training.train",
    "warm_up": "core.warm",
}


def __getattr__(name: str) -> Any:
    if name not in _SOLVERS:
        raise AttributeError(f"module 'core' has no attribute {name!r}")
    value = globals()[name] = getattr(import_module(_SOLVERS[name]), name)
    return value
