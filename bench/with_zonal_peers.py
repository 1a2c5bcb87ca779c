"""Prints the seconds that a peer takes for the mean and median of some zones, and the sums of both."""

import sys
import time

import geopandas
import pandas

peer, raster, vector = sys.argv[1:]
if peer == "rasterstats":
    from rasterstats import zonal_stats as measure
else:
    from exactextract import exact_extract

    def measure(zones, raster, stats):
        return exact_extract(raster, zones, stats, output="pandas")


start = time.perf_counter()
table = pandas.DataFrame(measure(geopandas.read_file(vector), raster, stats=["mean", "median"]))
print(time.perf_counter() - start, table["mean"].sum(), table["median"].sum())
