from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

from waverom import Client

client = Client()
flume = client.read_profile(Path(__file__).with_name("flume-depth.csv"))["scenario"]
waves = {"equation": {"kind": "boussinesq"}, "wave_maker": {"x": 10, "period": 2.525}, "a0": 0.017}
client.train("tutorial", flume | waves | {"t_end": 25}, ranges={"h0": [0.47, 0.56], "a0": [0.012, 0.022]})

rng = np.random.default_rng(0)
h0, a0 = rng.triangular(0.47, 0.5, 0.56, 1000), rng.triangular(0.012, 0.016, 0.022, 1000)
runs = client.sweep("tutorial", h0=h0, a0=a0, gauges=np.arange(25, 29, 0.5), gauge_dt=0.05)
crest = 1000 * runs.gauge_eta.max(["gauge_t", "gauge"])
print(f"5 % of crests pass {crest.quantile(0.95):.1f} mm; worst estimate {runs.error_estimate.max():.1e}")

figure, (left, right) = plt.subplots(1, 2, figsize=(10, 4), layout="constrained")
left.hist(crest, bins=30)
left.set(xlabel="highest crest behind the bar (mm)", ylabel="cases")
figure.colorbar(right.scatter(h0, a0, c=crest, s=12), label="highest crest (mm)")
right.set(xlabel="water level h0 (m)", ylabel="wave amplitude a0 (m)")
figure.savefig("crests.png")
