"""Experiments with known answers. The tests assert on them, and benchmarks/validation.py draws them.

The theory here is written from the equations, and takes nothing from core. The still depth is 1 m.
"""

import math
from pathlib import Path

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.optimize import brentq

from core import PRESETS
from tests.core.full.flumes import BBM, BOUSSINESQ, G, cosine, distance, flume, hump, kdv, layer, run, samples

C0 = math.sqrt(G)


def airy_speed(kh):
    """Phase speeds are in units of sqrt(g h)."""
    return np.sqrt(np.tanh(kh) / kh)


def boussinesq_speed(kh):
    return np.sqrt((1 + kh**2 / 15) / (1 + 2 * kh**2 / 5))


def bbm_speed(kh, p=0.0):
    return 1 - kh**2 / 6 / (1 + (1 / 6 - p) * kh**2)


def period_of(kh):
    return 2 * math.pi / (kh * C0 * float(boussinesq_speed(kh)))


def solitary_error(equation, nodes):
    """The relative distance from the exact solitary wave of 0.2 m: Madsen and Sorensen's, or KdV's."""
    a, start = 0.2, {"kind": "solitary", "centre": 20}
    if equation == BOUSSINESQ:  # After one lap it is where it began.
        speed = C0 * math.sqrt(a**2 * (a + 3) / (6 * (a - math.log1p(a))))
        lap = flume(ends="periodic", domain=(0, 60), nodes=nodes, a0=a, initial_wave=start, t_end=60 / speed)
        eta = run(lap, frames=2).eta
        return distance(eta[1], eta[0])
    answer = run(flume(kdv(), "periodic", domain=(0, 50), nodes=nodes, a0=a, initial_wave=start, t_end=3))
    return distance(
        answer.eta[0], a / np.cosh(math.sqrt(0.75 * a) * (answer.x - 20 - 3 * C0 * (1 + a / 2))) ** 2
    )


def phase_speed(equation, kh):
    """Of a small cosine, from its Fourier coefficient, for which c(t + s) + c(t - s) = 2 cos(w s) c(t)."""
    wavelength = 2 * math.pi / kh
    start, span = cosine(wavelength), 0.4 * wavelength / C0
    ring = flume(
        equation, "periodic", domain=(0, wavelength), nodes=128, a0=1e-6, initial_wave=start, t_end=span
    )
    before, now, after = np.fft.rfft(run(ring, frames=3).eta)[:, 1]
    return math.acos(((before + after) / (2 * now)).real) / (span / 2) / (kh * C0)


def made_waves(kh, a0=1e-4):
    """The statistics on both sides of a maker, with the grid and every width left to be chosen."""
    wavelength, period = 2 * math.pi / kh, period_of(kh)
    maker, domain = {"x": 0, "period": period}, (-3 * wavelength, 3 * wavelength)
    scenario = flume(domain=domain, nodes=None, a0=a0, wave_maker=maker, t_end=24 * period)
    gauges = tuple(wavelength * np.array([-1, 0.8, 1.05, 1.3]))
    return run(scenario, gauges=gauges, statistics=True, since=20 * period).gauges.statistics


def reflection(equation, kh, wavelengths, kind="damping"):
    """What a layer some wavelengths wide sends back of a wave packet, as a share of its L2 norm.

    That is the largest difference, anywhere up to the layer's edge, from a flume that goes on.
    """
    wavelength, cells = 2 * math.pi / kh, 40
    x = wavelength * np.linspace(-12, 0, 12 * cells + 1)
    packet = samples(x, 1e-5 * np.cos(kh * x) * np.exp(-((x / wavelength + 5) ** 2) / 2.25))
    speed = boussinesq_speed if equation == BOUSSINESQ else bbm_speed
    group = C0 * ((kh + 1e-6) * speed(kh + 1e-6) - kh * speed(kh)) / 1e-6
    t_end = float((14 + 2 * wavelengths) * wavelength / group)

    def surface(beyond, right):
        fields = {
            "domain": (-14 * wavelength, beyond * wavelength),
            "nodes": round((14 + beyond) * cells) + 1,
        }
        scenario = flume(
            equation, (layer(2 * wavelength), right), initial_wave=packet, t_end=t_end, cfl=0.1, **fields
        )
        return run(scenario, frames=41).eta[:, : 14 * cells + 1]

    endless = surface(math.ceil(t_end * C0 / wavelength), layer(2 * wavelength))
    difference = surface(wavelengths, layer(wavelengths * wavelength, kind)) - endless
    return float(np.linalg.norm(difference, axis=1).max() / np.linalg.norm(endless[0]))


def shoaling_pulse(equation):
    """Depths (m) along a gentle slope, and the crest of a small long pulse there over its first height.

    The pulse has no volume, for the slope would send some of that back.
    """
    x, bed = np.linspace(-4, 4, 801), {"x": [0, 2400], "height": [0, 0.75]}
    pulse = samples(100 * (x - 4), 1e-6 * (1 - 2 * x**2) * np.exp(-(x**2)))
    scenario = flume(
        equation, layer(200), domain=(-1000, 2800), nodes=1901, bed=bed, initial_wave=pulse, t_end=1200
    )
    answer = run(scenario, points=39, envelope=True)
    slope = (answer.x >= 0) & (answer.x <= 2400)
    return answer.depth[slope], answer.envelope.crest[slope] / 1e-6


def shoaling_train(kh=2.0):
    """Depths (m) along a slope of 1:50, a small wave train's amplitude over a0, and Airy's value."""
    period, bed = period_of(kh), {"x": [12, 57], "height": [0, 0.9]}
    scenario = flume(
        domain=(0, 62), nodes=1600, bed=bed, a0=1e-5, wave_maker={"x": 8, "period": period}, t_end=70
    )
    x = np.linspace(12, 56, 23)
    amplitude = run(scenario, gauges=tuple(x), statistics=True).gauges.statistics.harmonics[:, 0]
    depths, frequency = 1 - np.interp(x, bed["x"], bed["height"]), 2 * math.pi / period

    def group_velocity(depth):
        k = brentq(lambda k: G * k * math.tanh(k * depth) - frequency**2, 1e-3, 100)
        return frequency / k * (1 / 2 + k * depth / math.sinh(2 * k * depth))

    group = np.array([group_velocity(depth) for depth in depths])
    return depths, amplitude / scenario.a0, np.sqrt(group[0] / group)


def _reference(name):
    return np.loadtxt(Path(__file__).parents[1] / "data" / f"{name}.csv", delimiter=",", skiprows=1)


def spectral_distance(name):
    """A preset's answer, and its relative distance from the spectral solution at t_end."""
    (x, eta), answer = _reference(name).T, run(PRESETS[name].recipe.scenario)
    return answer, distance(CubicSpline(answer.x, answer.eta[0])(x), eta)


def spectral_harmonics():
    """The answer for `boussinesq-bar`, and its harmonics' largest distance (m) from the spectral ones."""
    table = _reference("boussinesq-bar-harmonics")
    answer = run(PRESETS["boussinesq-bar"].recipe.scenario, gauges=tuple(table[:, 0]), statistics=True)
    return answer, np.abs(answer.gauges.statistics.harmonics - table[:, 1:]).max()


def grid_error(scenario):
    """The answer on the chosen grid, and its error by Richardson's rule from a grid twice as fine."""
    coarse = run(scenario, frames=21, points=1000)
    fine = run(scenario.replace(nodes=2 * coarse.setup.nodes), frames=21, points=1000)
    return coarse, 4 / 3 * distance(coarse.eta, fine.eta)


def _beach(length, h0, a0, period, t_end):
    bed = {"x": [0.4 * length, 0.7 * length], "height": [0, h0 / 2]}
    maker = {"x": 0.3 * length, "period": period}
    return flume(domain=(0, length), nodes=None, h0=h0, a0=a0, bed=bed, wave_maker=maker, t_end=t_end)


PHYSICS_ONLY = {
    "20 cm flume, 0.2 s ripples": _beach(0.2, 0.01, 3e-4, 0.2, 2),
    "12 m flume, 1 s waves": _beach(12, 0.2, 0.005, 1, 15),
    "2 km shelf, 12 s swell": _beach(2000, 20, 0.5, 12, 200),
    "20 km shelf, a hump 500 m wide": flume(
        domain=(0, 2e4), nodes=None, h0=5, a0=0.1, initial_wave=hump(8000, 500), t_end=300
    ),
    "BBM-KdV solitary wave over 50 depths": flume(
        BBM, domain=(0, 100), nodes=None, a0=0.2, initial_wave={"kind": "solitary", "centre": 25}, t_end=15
    ),
    "BBM-KdV cosine, 30 laps of a ring": flume(
        BBM, "periodic", domain=(0, 10), nodes=None, a0=0.01, initial_wave=cosine(10), t_end=100
    ),
}

# Dingemans (1994), Delft Hydraulics report H1684.12: regular waves over a submerged bar.
DINGEMANS_PERIOD = 2.8567
DINGEMANS_GAUGES = (3.04, 9.44, 20.04, 26.04, 30.44, 37.04)
DINGEMANS_MM = np.array(
    [
        (20.49, 0.85, 0.11),
        (20.08, 0.80, 0.15),
        (24.39, 3.46, 0.74),
        (18.77, 11.98, 11.48),
        (12.10, 18.21, 8.67),
        (12.09, 15.71, 10.19),
    ]
)
"""The measured amplitudes [gauge, harmonic], from five fitted to t = 40 to 52 s of the records."""


def dingemans(**fields):
    bed = {"x": [11.01, 23.04, 27.04, 33.07], "height": [0, 0.6, 0.6, 0]}
    maker = {"x": -2, "period": DINGEMANS_PERIOD}
    given = {"domain": (-15, 55), "nodes": None, "h0": 0.8, "bed": bed, "wave_maker": maker, "t_end": 60}
    return flume(ends=layer(8), **given | fields)


def harmonics_mm(source, method, gauges=DINGEMANS_GAUGES):
    """[gauge, harmonic] in Dingemans's flume, once the waves have settled."""
    return 1000 * run(source, method, gauges=gauges, statistics=True, since=48).gauges.statistics.harmonics


def rms(values):
    return float(np.sqrt(np.mean(values**2)))
