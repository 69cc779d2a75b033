"""The full models against what can be worked out by hand."""

import itertools
import math

import numpy as np
import pytest

from core import Ranges, Recipe, train
from tests.core.full import experiments
from tests.core.full.flumes import (
    BBM,
    BOUSSINESQ,
    CLOSED,
    G,
    bar,
    codes,
    cosine,
    distance,
    flume,
    hump,
    kdv,
    layer,
    run,
    samples,
    scaled,
)

both_equations = pytest.mark.parametrize("equation", [BBM, BOUSSINESQ])


def orders(errors):
    return np.log2(np.array(errors[:-1]) / errors[1:])


@pytest.mark.parametrize(("equation", "grids"), [(BOUSSINESQ, (500, 1000, 2000)), (BBM, (125, 250, 500))])
def test_the_exact_solitary_wave_is_approached_at_order_two(equation, grids):
    errors = [experiments.solitary_error(equation, nodes) for nodes in grids]
    assert orders(errors) == pytest.approx(2, abs=0.15)


@pytest.mark.parametrize(
    ("equation", "ends"), [(BBM, "periodic"), (BBM, ("held", layer(8))), (BOUSSINESQ, ("wall", layer(8)))]
)
def test_order_two_holds_over_a_bed_and_at_the_ends(equation, ends):
    x = np.linspace(0, 40, 4001)
    height = (0.05 if equation == BBM else 0.4) * np.exp(-(((x - 20) / 5) ** 2))
    start = hump(14) if equation == BBM else hump(14, direction="rest")
    scenario = flume(
        equation, ends, bed={"x": x.tolist(), "height": height.tolist()}, initial_wave=start, t_end=7
    )
    grids = [cells + (ends != "periodic") for cells in (400, 800, 1600)]
    etas = [run(scenario.replace(nodes=nodes, cfl=0.1), frames=5, points=101).eta for nodes in grids]
    assert orders([distance(*pair) for pair in itertools.pairwise(etas)]) == pytest.approx(2, abs=0.2)


@pytest.mark.parametrize("kh", [0.2, 1, 3])
def test_small_boussinesq_waves_follow_the_dispersion_relation(kh):
    assert experiments.phase_speed(BOUSSINESQ, kh) == pytest.approx(
        experiments.boussinesq_speed(kh), rel=1e-3
    )


@pytest.mark.parametrize("kh", [0.2, 1])
@pytest.mark.parametrize("p", [-1, 0, 0.1, 1 / 6])
def test_small_bbm_kdv_waves_follow_the_dispersion_relation(p, kh):
    assert experiments.phase_speed(kdv(p), kh) == pytest.approx(experiments.bbm_speed(kh, p), rel=1e-3)


@pytest.mark.parametrize("p", [-10, -1, 0, 0.1, 0.16, 1 / 6, 0.1667])
@pytest.mark.parametrize("ends", ["periodic", *itertools.product(("held", "absorbing"), repeat=2)], ids=str)
def test_any_p_is_stable_with_any_ends(p, ends):
    answer = run(flume(kdv(p), ends, nodes=128, t_end=25, cfl=1), frames=26, invariants=True)
    energy = answer.invariants.energy / answer.invariants.energy[0]
    assert energy.max() < 1.01
    if ends == "periodic":
        assert energy[-1] > 0.99
    elif ends[1] == "absorbing":
        assert energy[-1] < 1e-3


@pytest.mark.parametrize("depths_per_cell", [0.05, 0.5, 2, 20])
@pytest.mark.parametrize("tuning", [{}, {"cfl": 1}, {"cip": 0}, {"cfl": 1, "cip": 0.05}], ids=str)
@both_equations
def test_noise_never_grows_on_any_grid(equation, depths_per_cell, tuning):
    length = 64 * depths_per_cell
    noise = samples(np.arange(64) * depths_per_cell, 1e-8 * np.random.default_rng(1).normal(size=64))
    noise["direction"] = "right" if equation == BBM else "rest"
    ring = flume(
        equation, "periodic", domain=(0, length), nodes=64, initial_wave=noise, t_end=length, **tuning
    )
    amplitudes = np.abs(np.fft.rfft(run(ring, frames=101).eta))
    assert (amplitudes < 1.1 * amplitudes[0]).all()


@pytest.mark.parametrize("p", [0, 1 / 6])
def test_bbm_kdv_keeps_its_mass_and_nearly_its_energy(p):
    scenario = flume(kdv(p), "periodic", nodes=256, a0=0.1, t_end=20)
    found = run(scenario, frames=5, invariants=True).invariants
    assert found.mass == pytest.approx(0.1 * 3 * math.sqrt(math.pi), rel=1e-11)
    assert found.energy == pytest.approx(G * 0.1**2 * 3 * math.sqrt(math.pi / 2), rel=2e-3)


@pytest.mark.parametrize("ends", ["wall", "periodic"])
def test_boussinesq_keeps_its_mass_over_a_bed(ends):
    mass = run(flume(ends=ends, bed=bar(0.5), a0=0.1, t_end=30), frames=9, invariants=True).invariants.mass
    assert mass == pytest.approx(0.1 * 3 * math.sqrt(math.pi), rel=1e-11)


def test_small_boussinesq_waves_keep_their_energy():
    scenario = flume(
        ends="wall", nodes=800, a0=1e-4, initial_wave=hump(width=1.5, direction="rest"), t_end=20
    )
    exact = G / 2 * 1e-8 * math.sqrt(math.pi / 2) * (1.5 + 1 / (15 * 1.5))
    assert run(scenario, frames=9, invariants=True).invariants.energy == pytest.approx(exact, rel=1e-3)


def test_a_wall_is_a_mirror():
    x = np.linspace(-40, 40, 601)
    twins = samples(x, 0.1 * np.exp(-(((np.abs(x) - 10) / 3) ** 2)), direction="rest")
    whole = run(flume(ends="periodic", domain=(-40, 40), nodes=600, initial_wave=twins, t_end=15)).eta[0]
    half = run(flume(ends="wall", nodes=301, initial_wave=twins, t_end=15)).eta[0]
    assert half == pytest.approx(np.append(whole[300:], whole[0]), abs=1e-12)


@pytest.mark.parametrize("ends", ["periodic", "closed", "absorbing", layer(5, "viscous")], ids=str)
@pytest.mark.parametrize("level", [0, 0.05])
def test_still_water_stays_still_over_any_bed(ends, level):
    rough = np.append(np.random.default_rng(2).uniform(-1, 0.9, 59), 0)
    bed = {"x": np.linspace(0, 40, 61).tolist(), "height": [0, *rough.tolist()]}
    if level == 0 and not isinstance(ends, dict):
        ripple = flume(
            BBM, "held" if ends == "closed" else ends, bed=bed, initial_wave={"kind": "still"}, t_end=0.5
        )
        assert np.abs(run(ripple).eta).max() < 1e-15
    if level == 0 or ends in ("periodic", "closed"):
        start = samples([0, 40], [level, level], direction="rest")
        lake = flume(ends="wall" if ends == "closed" else ends, bed=bed, initial_wave=start, t_end=10)
        answer = run(lake, variables=("eta", "q"))
        assert answer.eta == pytest.approx(level, abs=1e-13)
        assert answer.q == pytest.approx(0, abs=1e-13)


@pytest.mark.parametrize("kh", [0.3, 0.7, 1.5, 2.5])
def test_a0_is_the_amplitude_that_arrives(kh):
    found = experiments.made_waves(kh, a0=1e-4)
    assert found.harmonics[:, 0] == pytest.approx(1e-4, rel=0.02)
    assert found.wave_height == pytest.approx(2e-4, rel=0.02)


def test_a_maker_on_a_wall_sends_a0_one_way():
    scenario = flume(ends=("wall", "absorbing"), a0=1e-4, wave_maker={"x": 0, "period": 3}, t_end=40)
    found = run(scenario, gauges=(10, 12, 14), statistics=True).gauges.statistics
    assert found.harmonics[:, 0] == pytest.approx(1e-4, rel=0.02)


@pytest.mark.parametrize(
    ("equation", "kh"), [(BOUSSINESQ, 0.3), (BOUSSINESQ, 1), (BOUSSINESQ, 2.5), (BBM, 0.3), (BBM, 1)]
)
def test_a_layer_of_one_wavelength_reflects_under_one_per_cent(equation, kh):
    assert experiments.reflection(equation, kh, wavelengths=1) < 0.01


def test_the_viscous_layer_absorbs_but_reflects_far_more():
    assert 0.1 < experiments.reflection(BOUSSINESQ, 1, wavelengths=1, kind="viscous") < 0.7


@pytest.mark.parametrize(
    ("equation", "kind"), [(BBM, "damping"), (BOUSSINESQ, "damping"), (BOUSSINESQ, "viscous")]
)
def test_a_layer_damps_nothing_outside_its_width(equation, kind):
    def surface(ends):  # The hump ends five of its widths short of the layer.
        return run(flume(equation, ends, domain=(0, 60), initial_wave=hump(25, 2), t_end=3, nodes=600)).eta

    assert distance(surface(layer(15, kind)), surface(CLOSED[equation])) < 1e-5


@pytest.mark.parametrize(
    ("equation", "power"), [(BOUSSINESQ, -1 / 4), (BBM, -1 / 4), (kdv(0, shoaling=1.5), -3 / 4)], ids=str
)
def test_a_long_pulse_shoals_by_green_s_law(equation, power):
    depth, crest = experiments.shoaling_pulse(equation)
    assert crest == pytest.approx(depth**power, rel=0.02)


def test_a_wave_train_shoals_by_linear_theory():
    _, amplitude, airy = experiments.shoaling_train()
    assert amplitude == pytest.approx(airy, rel=0.02)


@pytest.mark.parametrize(("a0", "width"), [(1e-4, 1.5), (0.02, 3), (0.1, 8)])
def test_a_one_way_start_leaves_little_behind(a0, width):
    def surface(direction):
        start = hump(0, width, direction=direction)
        return run(flume(ends="wall", domain=(-80, 80), nodes=1201, a0=a0, initial_wave=start, t_end=12)).eta[
            0
        ]

    right, left, rest = map(surface, ("right", "left", "rest"))
    assert np.abs(right[:500]).max() < 0.01 * a0
    assert left == pytest.approx(right[::-1], abs=1e-12)
    assert rest == pytest.approx(rest[::-1], abs=1e-12)
    assert rest[:600].sum() == pytest.approx(right.sum() / 2, rel=1e-3)


def test_a_start_that_flows_into_a_wall_converges():
    scenario = flume(ends="wall", initial_wave=cosine(20), t_end=0.2)
    coarse, fine = (run(scenario.replace(nodes=n), frames=5, points=401).eta for n in (801, 3201))
    assert np.abs(coarse - fine).max() < 0.02 * scenario.a0


def test_a_given_discharge_is_used():
    x = np.linspace(0, 40, 201)
    eta = 1e-4 * np.cos(2 * np.pi * x / 10)
    speed = math.sqrt(G) * experiments.boussinesq_speed(2 * np.pi / 10)
    start = samples(x, eta, q=(-speed * eta).tolist())
    answer = run(flume(ends="periodic", nodes=200, initial_wave=start), variables=("eta", "q"))
    exact = 1e-4 * np.cos(2 * np.pi * (answer.x + 2 * speed) / 10)
    assert distance(answer.eta[0], exact) < 5e-3
    assert distance(answer.q[0], -speed * exact) < 5e-3


def test_a_held_end_feeds_a_bore():
    bore = {"kind": "bore", "position": 8, "steepness": 1}
    answer = run(
        flume(BBM, ("held", "absorbing"), a0=0.05, initial_wave=bore, t_end=4), frames=2, invariants=True
    )
    assert answer.eta[1, 0] == answer.eta[0, 0]
    assert np.diff(answer.invariants.mass) == pytest.approx(
        4 * math.sqrt(G) * (0.05 + 0.75 * 0.05**2), rel=2e-3
    )


SMALL_FLUMES = {
    BBM: flume(BBM, nodes=200, bed=bar(0.1), initial_wave=hump(14), t_end=5),
    BOUSSINESQ: flume(nodes=300, bed=bar(0.4, toe=16), wave_maker={"x": 12, "period": 4}, t_end=10),
}


@pytest.mark.parametrize(
    "scenario",
    [*SMALL_FLUMES.values(), flume(ends={"kind": "absorbing", "layer": "viscous"}, bed=bar(0.4), t_end=9)],
    ids=[*SMALL_FLUMES, "viscous"],
)
@pytest.mark.parametrize("length", [25, 0.01])
def test_a_scaled_flume_gives_the_scaled_answer(scenario, length):
    scenario = scenario.replace(nodes=None)
    small, large = run(scenario, frames=5), run(scaled(scenario, length), frames=5)
    assert distance(large.eta, length * small.eta) < 1e-10
    assert codes(large) == codes(small)


@both_equations
def test_a_model_of_a_scaled_flume_gives_the_scaled_answer(equation):
    def answer(length):
        ranges = Ranges(h0=(0.9 * length, 1.1 * length))
        return run(
            train(Recipe(scenario=scaled(SMALL_FLUMES[equation], length), ranges=ranges)), "eimrom", frames=5
        )

    small, large = answer(1), answer(25)
    assert distance(large.eta, 25 * small.eta) < 1e-3  # Single precision, and a tenth of the tolerance.
    assert large.setup.modes == small.setup.modes
    assert large.error_estimate == pytest.approx(small.error_estimate, rel=0.05)


@pytest.mark.parametrize("name", experiments.PHYSICS_ONLY)
def test_what_is_chosen_gives_a_converged_answer(name):
    answer, error = experiments.grid_error(experiments.PHYSICS_ONLY[name])
    assert error < 1e-2
    assert not codes(answer)
    assert "nodes" in answer.setup.chosen
