"""Warnings about the physics and the set-up, which hold however small the numerical error is."""

import math

import numpy as np

from core.answer import Notice
from core.equations import Equation
from core.preparation import layer_widths
from core.query import Output
from core.spec import Array
from core.waves import Bore, Cosine, Gaussian, Samples, Sech, Solitary

BREAKING = 0.5
"""Crest over still depth. Waves break near 0.78, and weakly nonlinear equations err well before."""
NODES_PER_WAVELENGTH = 20


def physical(equation: Equation, times: Array, survey: Array) -> list[Notice]:
    """Judge the waves from eta [times, probes] at `Grid.probes`."""
    grid, maker, notices = equation.grid, equation.scenario.wave_maker, []
    count = survey.shape[1] // 2
    x = grid.x[grid.probes.left[:count]]
    eta, depth = survey[:, :count], equation.scenario.still_depth(x)

    ratios = np.abs(eta).max(axis=0) / depth
    if ratios[probe := ratios.argmax()] > BREAKING:
        t = times[np.abs(eta[:, probe]).argmax()]
        notices.append(
            Notice(
                "near_breaking",
                f"The wave reaches {ratios[probe]:.2f} of the still depth near x = {x[probe]:.4g} m at "
                f"t = {t:.4g} s. The equations have no breaking, and lose accuracy above {BREAKING:g}.",
            )
        )

    rise = survey[:, count:] - eta
    slopes = np.einsum("tp,tp->p", rise, rise) / grid.dx**2
    variance = max(float(np.einsum("tp,tp->", eta, eta)), 1e-300)
    k, kh = math.sqrt(slopes.sum() / variance), math.sqrt(slopes @ depth**2 / variance)
    if equation.amplitude:
        k = max(k, equation.start_wavenumber)  # A start narrower than the probes' spacing may slip between.
    if maker:
        k = max(k, equation.maker_wavenumber(equation.depth_range[0]))
        kh = max(kh, equation.maker_wavenumber(equation.depth_range[1]) * equation.depth_range[1])
    if kh > equation.max_kh:
        notices.append(
            Notice(
                "wave_too_short",
                f"The waves have kh of about {kh:.3g}, and {equation.scenario.equation.kind} holds to "
                f"{equation.max_kh:g}. Shorter waves travel at the wrong speed.",
            )
        )
    if k * grid.dx * NODES_PER_WAVELENGTH > 2 * math.pi:
        notices.append(
            Notice(
                "under_resolved",
                f"The grid has {2 * math.pi / (k * grid.dx):.3g} nodes per wavelength, and needs "
                f"{NODES_PER_WAVELENGTH}. Give at least {math.ceil(k * grid.length * 3.2)} nodes.",
            )
        )
    return notices


def layout(equation: Equation, output: Output) -> list[Notice]:
    """Judge where the start and the gauges lie."""
    scenario, grid, notices = equation.scenario, equation.grid, []
    wave, (left, right) = scenario.initial_wave, layer_widths(scenario)
    first, last = grid.start + left, grid.end - right

    def in_layer(x: float) -> bool:
        return bool((left and x < first) or (right and x > last))

    places = [f"the gauge at {x:g} m" for x in output.gauges if in_layer(x)][:5]
    if isinstance(wave, Gaussian | Sech | Solitary) and in_layer(wave.centre):
        places.append("the initial wave")
    if places:
        notices.append(
            Notice(
                "inside_absorbing_layer",
                f"Waves are damped on purpose outside [{first:.6g}, {last:.6g}] m, which affects "
                f"{', '.join(places)}. Narrow the layer, or lengthen the domain.",
            )
        )
    if grid.periodic and isinstance(wave, Cosine | Bore | Samples):
        ends = np.array(scenario.domain)
        if isinstance(wave, Samples):
            joined = wave.x[-1] - wave.x[0] < grid.length - 2 * grid.dx
            levels = np.zeros(2) if joined else np.interp(ends, wave.x, wave.eta)
        else:
            levels = scenario.a0 * wave.shape(ends)
        jump = abs(levels[1] - levels[0])
        if jump > equation.amplitude * (0.02 + 4 * grid.dx * equation.start_wavenumber):
            notices.append(
                Notice(
                    "start_not_periodic",
                    f"The start jumps by {jump:.3g} m where the periodic ends join, which sheds short waves. "
                    f"Make it repeat over {grid.length:.6g} m.",
                )
            )
    return notices
