"""Patterns as the features of a scikit-learn model."""

from collections.abc import Iterator
from typing import Any, Self

import numpy
from numpy.typing import NDArray
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.utils.validation import check_is_fitted

from ._inputs import Graphs, is_a
from ._jobs import features, mine
from ._process import warn

# These parameters say how graphs are read, and so go to both fit and transform.
READING = ("charges", "hydrogens", "bonds", "vertex_label", "edge_label", "ignore_labels", "memory", "workers")


class SubgraphFeatures(TransformerMixin, BaseEstimator):  # type: ignore[misc]
    """Mines patterns in `fit`, and in `transform` says which of them each graph holds, as a sparse matrix.

    X is a sequence, or a single column, of SMILES, RDKit molecules or NetworkX graphs. The parameters are the
    flags of `gravel mine`, and `counts` that of `gravel features`. Only `rank` looks at y.
    After `fit`, `patterns_` has the pattern of each column.
    """

    def __init__(
        self, support: str | float | None = "5%", *, min_edges: int | None = None, max_edges: int | None = None, max_vertices: int | None = None,
        shape: str | None = None, closed: bool = False, maximal: bool = False, whole_rings: bool = False, max_ring: int | None = None,
        top: int | None = None, rank: str | None = None, best: int | None = None, counts: bool = False,
        charges: bool = False, hydrogens: bool = False, bonds: str | None = None, vertex_label: str | None = None, edge_label: str | None = None,
        ignore_labels: str | None = None, memory: str | int | None = None, workers: int | None = None,
    ) -> None:
        self.support, self.min_edges, self.max_edges, self.max_vertices = support, min_edges, max_edges, max_vertices
        self.shape, self.closed, self.maximal, self.whole_rings, self.max_ring = shape, closed, maximal, whole_rings, max_ring
        self.top, self.rank, self.best, self.counts = top, rank, best, counts
        self.charges, self.hydrogens, self.bonds, self.vertex_label, self.edge_label = charges, hydrogens, bonds, vertex_label, edge_label
        self.ignore_labels, self.memory, self.workers = ignore_labels, memory, workers

    def fit(self, X: Graphs, y: Any = None) -> Self:
        options = {name: value for name, value in self.get_params().items() if name != "counts"}
        self.patterns_ = mine(samples(X), y=y if self.rank else None, **options)
        if not self.patterns_:
            warn("no pattern is frequent, so there are no features: lower support or min_edges")
        return self

    def transform(self, X: Graphs) -> Any:
        check_is_fitted(self)
        return features(self.patterns_, samples(X), counts=self.counts, **{name: getattr(self, name) for name in READING})

    def fit_transform(self, X: Graphs, y: Any = None) -> Any:
        X = list(X) if isinstance(X, Iterator) else X  # It is read twice.
        return self.fit(X, y).transform(X)

    def get_feature_names_out(self, input_features: Any = None) -> NDArray[numpy.object_]:
        """Returns each pattern's SMARTS, or else its edges."""
        check_is_fitted(self)
        return numpy.array([str(pattern) for pattern in self.patterns_], dtype=object)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.two_d_array, tags.input_tags.string = False, True
        tags.transformer_tags.preserves_dtype = []
        return tags


def samples(X: Any) -> Any:
    """Takes the column out of a table of one, which is what ColumnTransformer passes."""
    if getattr(X, "shape", ())[1:] != (1,):
        return X
    return X.iloc[:, 0] if is_a(X, "pandas", "DataFrame") else X[:, 0]
