import numpy as np
import xarray

from tests.harness import checked, refusal

OUTPUT = {"points": 20, "gauges": [10, 40], "gauge_dt": 1}


def batch(server, cases, path="/v1/simulations/batch", **request):
    return server.http.post(path, json={"model": "bbm-periodic", "output": OUTPUT, "cases": cases} | request)


def test_cases_come_back_in_order_with_the_answers_of_single_queries(server):
    draws = np.random.default_rng(3).uniform([0.7, 0.032], [1.3, 0.048], (50, 2))
    cases = [{"h0": h0, "a0": a0} for h0, a0 in draws] + [{}, {"a0": None, "t_end": 5}]
    results = checked(batch(server, cases, a0=0.035), 200)["results"]
    for case, result in zip(cases, results, strict=True):
        given = {key: value for key, value in case.items() if value is not None}
        single = server.simulate("bbm-periodic", output=OUTPUT, **{"a0": 0.035} | given)
        assert result | {"solve_seconds": 0} == single | {"solve_seconds": 0}


def test_a_bad_case_fails_alone(server):
    bad = [{"h0": -1}, {"depth": 1}, {"t_end": 1e8}, 7, None, {"initial_wave": {"kind": "gaussian"}}]
    first, *failed, last = checked(batch(server, [{"h0": 0.9}, *bad, {"h0": 1.1}]), 200)["results"]
    assert (first["setup"]["h0"], last["setup"]["h0"]) == (0.9, 1.1)
    assert [result["error"]["status"] for result in failed] == [422] * 6
    fields = [result["error"]["field"] for result in failed]
    assert fields == ["h0", "depth", "t_end", "cases", "cases", "initial_wave.centre"]


def test_a_fault_of_the_whole_batch_refuses_it(server):
    refusal(batch(server, []), 422, "cases", "at least 1")
    refusal(batch(server, [{}], model="nothing"), 404, "nothing")
    refusal(batch(server, [{}] * 10_001), 422, "cases", "10000", "split")
    refusal(batch(server, [{}] * 10_000, output={"frames": 100}), 422, "output", "512 MB")


def test_a_batch_comes_as_a_file_too(server, tmp_path):
    cases = [{"h0": 0.875}, {"h0": -1}, 7, {"t_end": 1e8}]
    csv, netcdf = (batch(server, cases, f"/v1/simulations/batch?format={kind}") for kind in ("csv", "netcdf"))
    assert csv.headers["content-type"].startswith("text/csv")
    assert "0.875" in csv.text and "greater than" in csv.text
    (tmp_path / "batch.nc").write_bytes(netcdf.raise_for_status().content)
    with xarray.open_dataset(tmp_path / "batch.nc") as dataset:
        np.testing.assert_equal(dataset["t_end"].values, [20, np.nan, np.nan, 1e8])
