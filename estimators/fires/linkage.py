"""Exact single-linkage clusters in space and time, without listing every close pair."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Index = NDArray[np.intp]
Floats = NDArray[np.float64]
_PAIRS_AT_ONCE = 1_000_000


def link(vectors_km: Floats, minutes: Floats, distance_km: float, window_min: float) -> Index:
    """A label per point. Points within both the distance and the window of each other share one.

    A large fire has hundreds of pixels within reach of each pixel. So the points of one instant are binned in
    cubes small enough that a cube's points are all linked. Neighbouring cubes are joined by their first
    points, and only those still apart are compared point by point.
    """
    from scipy.spatial import KDTree

    if not len(minutes):
        return np.zeros(0, np.intp)
    keys = np.column_stack([np.floor(vectors_km / (distance_km / np.sqrt(3))), minutes])
    cube = pd.DataFrame(keys).groupby([0, 1, 2, 3], sort=False).ngroup().to_numpy()
    members, size = np.argsort(cube, kind="stable"), np.bincount(cube)
    start = np.cumsum(size) - size
    first = members[start]

    # Linked points are at most two cubes apart on each axis; time is scaled to the same reach.
    scaled = keys[first] - keys[0]
    scaled[:, 3] *= 2.5 / (window_min + 1e-3)
    pairs = KDTree(scaled, balanced_tree=False).query_pairs(2.5, p=np.inf, output_type="ndarray")

    def close(left: Index, right: Index) -> NDArray[np.bool_]:
        gap = vectors_km[left] - vectors_km[right]
        return np.einsum("ij,ij->i", gap, gap) <= distance_km**2

    joined = np.zeros(len(pairs), bool)
    for at in range(0, len(pairs), _PAIRS_AT_ONCE):
        joined[at : at + _PAIRS_AT_ONCE] = close(*first[pairs[at : at + _PAIRS_AT_ONCE]].T)
    label = _components(len(size), pairs[joined])

    doubtful = pairs[label[pairs[:, 0]] != label[pairs[:, 1]]]
    work = size[doubtful[:, 0]] * size[doubtful[:, 1]]
    cuts = np.flatnonzero(np.diff(np.cumsum(work) // _PAIRS_AT_ONCE)) + 1
    bridges = []
    for batch, counts in zip(np.split(doubtful, cuts), np.split(work, cuts), strict=True):
        left, right = np.repeat(batch, counts, axis=0).T
        nth = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
        hit = close(members[start[left] + nth // size[right]], members[start[right] + nth % size[right]])
        bridges.append(np.column_stack([label[left[hit]], label[right[hit]]]))
    return _components(label.max() + 1, np.concatenate(bridges))[label][cube]


def _components(count: int, edges: Index) -> Index:
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    graph = coo_array((np.ones(len(edges), bool), (edges[:, 0], edges[:, 1])), shape=(count, count))
    return connected_components(graph, directed=False)[1].astype(np.intp)
