"""Segments an image on a LocalCluster, and prints the cost as JSON. With the output "-", that of its joins."""

import json
import sys
import time
from collections import Counter
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "python"))

import psutil
from distributed import Client, LocalCluster
from rasterbook import inter

CHAINS = {
    "labelcc": lambda image: image.labelcc(256, 1024),
    "connectedComponents": lambda image: image.connectedComponents("distance<40", minsize=15),
    "mergeRegions": lambda image: image.mergeRegions(),
    "mergeSmallRegions": lambda image: image.labelcc(256, 1024).mergeSmallRegions(20),
}


def peak_megabytes():
    """The sum of the peaks of this process and of its Node."""
    own = [psutil.Process(), *(child for child in psutil.Process().children() if "node" in child.cmdline()[0])]
    lines = [line for one in own for line in Path(f"/proc/{one.pid}/status").read_text().splitlines()]
    return sum(int(line.split()[1]) for line in lines if line.startswith("VmHWM")) * 1024 / 1e6


def parcel_bytes(chain, client):
    """For each join in turn, the bytes that it gets and gives. And all that the scans keep for later."""
    graph = dict(chain.to_xarray().data.dask)
    parcels = [key for key in graph if str(key).startswith("parcel-")]
    measuring = {f"size-{key}": (sys.getsizeof, key) for key in parcels}
    sizes = dict(zip(parcels, client.get({**graph, **measuring}, list(measuring)), strict=True))
    given = Counter()
    for key in parcels:
        given[graph[key][1]] += sizes[key]
    joins = [key for key in graph if str(key).startswith("join-")]
    found = [{"gets": sum(sizes.get(need, 0) for need in graph[key][1:]), "gives": given[key]} for key in joins]
    return {"joins": found, "kept": sum(sizes.values()) - sum(one["gets"] + one["gives"] for one in found)}


def main(workers, image, out, name="labelcc"):
    chain = CHAINS[name](inter.loadLocalRaster(image))
    options = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with LocalCluster(n_workers=int(workers), **options) as cluster, Client(cluster) as client:
        if out == "-":
            return {**parcel_bytes(chain, client), "megabytes": max(client.run(peak_megabytes).values())}
        start = time.perf_counter()
        chain.write(out, client=client)
        seconds = time.perf_counter() - start
        return {"seconds": seconds, "megabytes": max(client.run(peak_megabytes).values()), "client": peak_megabytes()}


if __name__ == "__main__":
    print(json.dumps(main(*sys.argv[1:])))
