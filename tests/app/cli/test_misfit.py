import numpy as np
import pytest

from app.cli.misfit import Series, fit_shift, overlay
from core import WaveromError


def train_of_waves(t):
    """Regular waves that reach the second gauge 12 s after the first."""
    late = t[:, None] - [3, 15]
    return 0.01 * (1 + np.tanh(late)) * np.sin(2.2 * late)


@pytest.mark.parametrize("shift", [-1.234, 0, 265.017])
def test_a_single_hump_is_found_between_samples_and_among_still_water(shift):
    t, own = np.arange(0, 30, 0.05), shift + np.arange(2, 40, 0.1)
    predicted = Series(t, 0.1 * np.exp(-((t[:, None] - [8, 14]) ** 2)))
    noise = np.random.default_rng(0).normal(0, 0.001, (own.size, 2))
    measured = Series(own, predicted.at(own - shift) + noise)
    fitted = fit_shift(measured, predicted, 0.5)
    assert fitted == pytest.approx(shift, abs=0.01)
    assert overlay(measured, predicted, fitted).rms_misfit == pytest.approx(0.001, rel=0.15)


def test_regular_waves_are_matched_where_they_have_reached_every_gauge():
    t, own = np.arange(0, 40, 0.04), np.arange(100, 110, 0.05)
    predicted, measured = Series(t, train_of_waves(t)), Series(own, train_of_waves(own - 0.4))
    both = overlay(measured, predicted, fit_shift(measured, predicted, 1))
    assert both.t.size >= own.size - 2
    assert (both.rms_misfit < 0.01 * both.rms_measured).all()


def test_still_water_has_no_shift():
    t = np.arange(10.0)
    with pytest.raises(WaveromError, match="no wave"):
        fit_shift(Series(t, np.zeros((10, 2))), Series(t, train_of_waves(t)), 0.5)
