import numpy as np
import pytest

from core.reduction.interpolation import qr_points
from core.reduction.pod import pod, translation_pod


def snapshots_with(singular_values, seed, count=90, nodes=200):
    rng = np.random.default_rng(seed)
    left, right = (np.linalg.qr(rng.normal(size=(n, len(singular_values))))[0] for n in (count, nodes))
    return ((left * singular_values) @ right.T).astype(np.float32)


@pytest.mark.parametrize("seed", range(5))
def test_pod_is_orthonormal_and_as_good_as_the_svd(seed):
    spectrum = np.exp(-np.random.default_rng(seed).uniform(0.1, 0.4) * np.arange(80))
    snapshots = snapshots_with(spectrum, seed)
    modes, values = pod(lambda: np.array_split(snapshots, 4), 20)
    np.testing.assert_allclose(modes.T @ modes, np.eye(20), atol=1e-12)
    np.testing.assert_allclose(values, spectrum[:20], rtol=1e-2)
    assert np.linalg.norm(snapshots - snapshots @ modes @ modes.T) < 1.01 * np.linalg.norm(spectrum[20:])


def test_pod_keeps_no_round_off_modes():
    snapshots = snapshots_with([1, 0.1, 1e-4], 0)
    assert pod(lambda: [snapshots], 30)[0].shape == (200, 3)


def test_translation_pod_is_the_pod_of_all_shifts():
    snapshots = np.random.default_rng(0).normal(size=(3, 31))
    shifted = np.concatenate([np.roll(snapshots, shift, axis=1) for shift in range(31)]) / np.sqrt(31)
    modes, values = translation_pod([snapshots], 29)
    np.testing.assert_allclose(modes.T @ modes, np.eye(29), atol=1e-12)
    np.testing.assert_allclose(shifted.T @ shifted @ modes, modes * values**2, atol=1e-10)


@pytest.mark.parametrize("nodes", [200, 5000])
def test_qr_points_interpolate_stably(nodes):
    modes = np.linalg.qr(np.polynomial.legendre.legvander(np.linspace(-1, 1, nodes), 24))[0]
    points = qr_points(modes)
    lebesgue_constant = np.abs(modes @ np.linalg.inv(modes[points])).sum(axis=1).max()
    assert lebesgue_constant < 15  # Evenly spaced points give 1e5.
