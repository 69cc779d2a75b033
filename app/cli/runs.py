"""The commands that predict: simulate, sweep and audit."""

from itertools import product
from typing import Annotated, Any

import typer

from app.cli import options as o
from app.cli.console import duration, print_json, print_table, remark, say

_FRAMES = {"picture": 161, "animation": 101}


def simulate(
    target: o.Target,
    h0: o.H0 = None,
    a0: o.A0 = None,
    t_end: o.TEnd = None,
    wave: o.Wave = None,
    method: o.Method = None,
    tolerance: o.Tolerance = None,
    modes: o.Modes = None,
    gauges: o.Gauges = None,
    gauge_dt: o.GaugeDt = None,
    since: o.Since = None,
    frames: o.Frames = None,
    points: o.Points = None,
    envelope: o.Envelope = False,
    out: o.Out = None,
    plot: o.PlotOrFilm = None,
    as_json: o.AsJson = False,
    url: o.Url = None,
) -> None:
    """Predict one wave. A scenario file needs no server."""
    o.check_destination("--out", out, o.DATA_FILES)
    o.check_destination("--plot", plot, (*o.PICTURES, ".gif"))
    from app.cli.solver import Solver, warn, write

    output = {"gauges": o.numbers("--gauges", gauges), "gauge_dt": gauge_dt, "since": since}
    output |= {"frames": frames, "points": points, "envelope": envelope or None}
    solver = Solver.of(
        target, url, wave, output, h0=h0, a0=a0, t_end=t_end, method=method, tolerance=tolerance, modes=modes
    )
    if solver.output.get("gauges"):
        solver.output.setdefault("statistics", True)
    if plot:
        solver.output.setdefault(
            "frames", _FRAMES["animation" if plot.suffix.lower() == ".gif" else "picture"]
        )
    answer = solver.simulate()
    warn([answer])
    if as_json:
        print_json(answer)
    else:
        say(solver.describe(answer))
        _print_answer(answer)
    if out:
        write(out, answer, solver.request)
    if plot:
        from app.cli import plots

        plots.answer(plot, answer, solver.describe(answer))


def sweep(
    target: o.Target,
    h0: Annotated[
        str | None, typer.Option("--h0", help="Water levels in m: 0.8,1,1.2 or FROM:TO:COUNT.")
    ] = None,
    a0: Annotated[str | None, typer.Option("--a0", help="Amplitudes in m, likewise.")] = None,
    t_end: o.TEnd = None,
    wave: o.Wave = None,
    method: o.Method = None,
    tolerance: o.Tolerance = None,
    gauges: o.Gauges = None,
    gauge_dt: o.GaugeDt = None,
    since: o.Since = None,
    out: o.Out = None,
    plot: o.Plot = None,
    as_json: o.AsJson = False,
    url: o.Url = None,
) -> None:
    """Predict every pair of h0 and a0, and list the highest crest at each gauge, or else anywhere."""
    o.check_destination("--out", out, o.DATA_FILES)
    o.check_destination("--plot", plot, o.PICTURES)
    axes = {name: o.numbers(f"--{name}", text) or [] for name, text in (("h0", h0), ("a0", a0)) if text}
    if not axes or len(axes.get("h0", [0])) * len(axes.get("a0", [0])) > o.MAX_CASES:
        raise typer.BadParameter(f"give values for 1 to {o.MAX_CASES} cases", param_hint="--h0 or --a0")
    from app.cli.solver import Solver, warn, write
    from waverom._api import for_sweep
    from waverom._datasets import batch_to_dataset

    output = {"gauges": o.numbers("--gauges", gauges), "gauge_dt": gauge_dt, "since": since}
    solver = Solver.of(target, url, wave, output, t_end=t_end, method=method, tolerance=tolerance)
    solver.output["statistics" if solver.output.get("gauges") else "envelope"] = True
    solver.request = for_sweep(solver.request)
    cases = [dict(zip(axes, values, strict=True)) for values in product(*axes.values())]
    results = solver.sweep(cases)
    request = {**solver.request, "cases": cases}
    warn(results)
    if all("error" in result for result in results):
        raise typer.Exit(1)

    data = batch_to_dataset(results, request)
    if "crest" in data:
        crests = {f"crest at {x:g} m": data.crest.values[:, i] for i, x in enumerate(data.gauge_x.values)}
    else:
        crests = {"highest crest": data.envelope_crest.max("x").values}
    if as_json:
        print_json({"results": results})
    else:
        methods = [method or "failed" for method in data.method.values]
        estimates = data.error_estimate.to_pandas().astype(object).fillna("-")
        columns = {
            "h0": data.h0.values,
            "a0": data.a0.values,
            "method": methods,
            "estimate": estimates,
            **crests,
        }
        print_table(list(columns), zip(*columns.values(), strict=True))
        remark(
            f"{len(cases)} cases in {duration(float(data.solve_seconds.sum()))} of solving; lengths are in m"
        )
    if out:
        write(out, {"results": results}, request)
    if plot:
        from app.cli import plots

        plots.sweep(plot, axes, crests, f"{solver.name}: the highest crest in {len(cases)} cases")
    if any("error" in result for result in results):
        raise typer.Exit(1)


def audit(
    model: Annotated[str, typer.Argument(help="NAME, NAME@3 or NAME@ALIAS.")],
    h0: o.H0 = None,
    a0: o.A0 = None,
    t_end: o.TEnd = None,
    wave: o.Wave = None,
    method: o.Method = None,
    tolerance: o.Tolerance = None,
    modes: o.Modes = None,
    as_json: o.AsJson = False,
    url: o.Url = None,
) -> None:
    """Check one prediction against the full model, and add it to the model's audit record."""
    from app.cli.solver import Solver, is_file, warn
    from waverom._api import Api

    if is_file(model):
        raise typer.BadParameter(
            "only a trained model can be audited; see `waverom train`", param_hint="MODEL"
        )
    solver = Solver.of(
        model,
        url,
        wave,
        {"points": 2},
        h0=h0,
        a0=a0,
        t_end=t_end,
        method=method,
        tolerance=tolerance,
        modes=modes,
    )
    result = Api(url).audit(solver.request)
    warn([{"warnings": result["warnings"]}])
    if as_json:
        return print_json(result)
    say(solver.describe(result))
    say(
        f"True error {result['error']:.2g} ({result['final_time_error']:.2g} at the final time), "
        f"against the full model in {duration(result['fom_seconds'])}"
    )


def _print_answer(answer: dict[str, Any]) -> None:
    setup, last = answer["setup"], answer["eta"][-1]
    say(answer["reason"])
    say(
        f"h0 = {setup['h0']:g} m, a0 = {setup['a0']:g} m, {setup['nodes']} nodes. "
        f"At t = {answer['t'][-1]:g} s the surface lies between {min(last):.4g} and {max(last):.4g} m."
    )
    if chosen := [f"{name} = {setup[name]:.4g}" for name in setup["chosen"] if name in setup]:
        say(f"Chosen for this run: {', '.join(chosen)}")
    if statistics := answer.get("gauges", {}).get("statistics"):
        names = {"crest": "m", "crest_time": "s", "trough": "m", "wave_height": "m", "mean_level": "m"}
        headings = ["gauge (m)", *(f"{name.replace('_', ' ')} ({unit})" for name, unit in names.items())]
        columns = [answer["gauges"]["x"], *(statistics[name] for name in names)]
        print_table(headings, (list(map(float, row)) for row in zip(*columns, strict=True)))
