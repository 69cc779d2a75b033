"""Short ways to write a scenario and to run it."""

import numpy as np

from core import Output, Query, Scenario, simulate

G = 9.81
BBM, BOUSSINESQ = "bbm_kdv", "boussinesq"
CLOSED = {BBM: "held", BOUSSINESQ: "wall"}


def flume(equation=BOUSSINESQ, ends="absorbing", **fields):
    """A hump in 40 m of water 1 m deep, unless told otherwise. `ends` is one end for both sides, or two."""
    left, right = (
        {"kind": end} if isinstance(end, str) else end
        for end in (ends if isinstance(ends, tuple) else [ends] * 2)
    )
    defaults = {
        "equation": {"kind": equation} if isinstance(equation, str) else equation,
        "boundaries": {"left": left, "right": right},
        "domain": (0, 40),
        "nodes": 300,
        "h0": 1,
        "a0": 0.02,
        "t_end": 2,
        "initial_wave": {"kind": "still"} if "wave_maker" in fields else hump(),
    }
    return Scenario.model_validate(defaults | fields)


def kdv(p=1 / 6, **fields):
    return {"kind": BBM, "p": p, **fields}


def hump(centre=20, width=3, **fields):
    return {"kind": "gaussian", "centre": centre, "width": width, **fields}


def cosine(wavelength, **fields):
    return {"kind": "cosine", "wavelength": wavelength, **fields}


def samples(x, eta, **fields):
    return {"kind": "samples", "x": np.asarray(x).tolist(), "eta": np.asarray(eta).tolist(), **fields}


def layer(width, kind="damping"):
    return {"kind": "absorbing", "width": width, "layer": kind}


def bar(height, toe=12, run=6):
    return {"x": [toe, toe + run, toe + run + 2, toe + 2 * run + 2], "height": [0, height, height, 0]}


def scaled(scenario, length):
    """Under Froude's law. The scenario must have a bed, and a maker or a hump, and leave its widths open."""
    data = scenario.model_dump()
    data["domain"] = [length * x for x in data["domain"]]
    data["bed"] = {name: [length * value for value in column] for name, column in data["bed"].items()}
    for part, names in ((data, ("h0", "a0")), (data["initial_wave"], ("centre", "width"))):
        part.update({name: length * part[name] for name in names if name in part})
    data["t_end"] *= length**0.5
    if maker := data["wave_maker"]:
        maker.update(x=length * maker["x"], period=length**0.5 * maker["period"])
    return Scenario.model_validate(data)


def run(source, method="auto", **output):
    return simulate(source, Query(method=method, output=Output(**output)))


def codes(answer):
    return {warning.code for warning in answer.warnings}


def distance(values, truth):
    return float(np.linalg.norm(values - truth) / np.linalg.norm(truth))
