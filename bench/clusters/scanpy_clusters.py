"""Clusters CELLS.csv with scanpy, and compares with OURS.csv. Prints JSON.

Imports and numba's compilation are left out of the time: a small run goes first.
"""

import json
import sys
import time

import anndata
import pandas
import scanpy
from pynndescent import PyNNDescentTransformer
from scipy.sparse import csr_matrix
from sklearn.metrics import adjusted_rand_score

# pynndescent 0.8 returns a sparse array, and scanpy 1.11 needs a sparse matrix.
fit_transform = PyNNDescentTransformer.fit_transform
PyNNDescentTransformer.fit_transform = lambda *args: csr_matrix(fit_transform(*args))


def cluster(rows=None):
    table = pandas.read_csv(sys.argv[1], nrows=rows)
    cells = anndata.AnnData(table.filter(regex=r"^m\d+$").to_numpy("float32"))
    scanpy.pp.scale(cells, max_value=10)
    scanpy.pp.pca(cells, n_comps=15)
    scanpy.pp.neighbors(cells, n_neighbors=30, use_rep="X_pca")
    scanpy.tl.leiden(cells, resolution=0.5, flavor="igraph", n_iterations=2)
    return cells.obs["leiden"]


scanpy.settings.n_jobs = -1
cluster(rows=9000)
start = time.perf_counter()
theirs = cluster()
seconds = time.perf_counter() - start
ours = pandas.read_csv(sys.argv[2])["res_0.5"]
rand = adjusted_rand_score(theirs, ours)
print(json.dumps({"seconds": seconds, "rand": rand, "counts": [ours.nunique(), theirs.nunique()]}))
