"""`savings` beside OptiWindNet's fastest router: `make benchmark-savings`, with nothing else running."""

from cables import FARMS, by_length, route
from farms import peer_runs

if __name__ == "__main__":
    for name, capacity in FARMS.items():
        site, peers = peer_runs(name, capacity, "heuristic")
        ours, peer = route(by_length(site, capacity, method="savings"), 51), peers["heuristic"]
        times = f"{1e3 * ours['seconds']:5.1f} ms, peer {1e3 * peer['seconds']:6.1f} ms"
        ratios = (
            f"{peer['seconds'] / ours['seconds']:5.1f} times as fast, {ours['length_m'] / peer['length_m']:.3f} as long"
        )
        print(f"{name:<14}{len(site['turbinesC']):4} turbines  {times}  {ratios}", flush=True)
