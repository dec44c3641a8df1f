"""A model in any language: reads its variables on stdin, and prints its costs last."""

import json
import random
import sys

request = json.load(sys.stdin)
current = request["variables"]["current"]
stream = random.Random(request["seed"])  # All randomness comes from the seed, so results repeat.

# One second of a noisy leaky integrator, with its threshold at 1.
dt_ms, tau_ms, voltage, spikes = 0.2, 20.0, 0.0, 0
for _ in range(round(1000 / dt_ms)):
    voltage += dt_ms / tau_ms * (current + stream.gauss(0, 0.5) - voltage)
    if voltage >= 1:
        voltage, spikes = 0.0, spikes + 1

print(json.dumps({"rate_hz": spikes}))
