"""Labels values.bin with Higra, given its width, alpha and omega. Writes higra.bin, and prints the median time."""

import statistics
import sys
import time

import higra as hg
import numpy as np


def segments(image, alpha, omega):
    """Each pixel's highest ancestor that meets both bounds, in the hierarchy of quasi-flat zones."""
    graph = hg.get_4_adjacency_implicit_graph(image.shape).as_explicit_graph()
    values = image.ravel()
    tree, steps = hg.quasi_flat_zone_hierarchy(graph, hg.weight_graph(graph, values, hg.WeightFunction.L1))
    low, high = (hg.accumulate_sequential(tree, values, end) for end in (hg.Accumulators.min, hg.Accumulators.max))
    meets = (steps <= alpha) & (high - low <= omega)
    return hg.propagate_sequential(tree, np.arange(tree.num_vertices()), meets[tree.parents()])[: values.size]


def main(width, alpha, omega):
    image = np.fromfile("values.bin", np.uint16).reshape(-1, width).astype(np.int32)
    times = []
    for _ in range(3):
        start = time.perf_counter()
        nodes = segments(image, alpha, omega)
        times.append(time.perf_counter() - start)
    _, firsts, inverse = np.unique(nodes, return_index=True, return_inverse=True)
    (1 + firsts.argsort().argsort()[inverse]).astype(np.uint32).tofile("higra.bin")
    print(statistics.median(times))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
