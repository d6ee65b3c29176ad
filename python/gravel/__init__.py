"""Frequent subgraph mining. All work is done by the command `gravel`, which this package carries.

Graphs are a path, an iterable of NetworkX graphs, RDKit molecules or SMILES, or a pandas table.
Keyword arguments are the command's flags: `max_edges=6` is `--max-edges 6`, and `class_` is `--class`.
"""

from typing import TYPE_CHECKING

from ._index import Index, index
from ._jobs import compress, contrast, features, mine
from ._patterns import Edge, Pattern, Patterns
from ._process import GravelError, GravelWarning, InputError, Stopped

if TYPE_CHECKING:
    from ._sklearn import SubgraphFeatures as SubgraphFeatures

__all__ = ["Edge", "GravelError", "GravelWarning", "Index", "InputError", "Pattern", "Patterns", "Stopped", "compress", "contrast", "features", "index", "mine"]


def __getattr__(name: str) -> object:
    # scikit-learn is optional, and takes a second to import.
    if name == "SubgraphFeatures":
        from ._sklearn import SubgraphFeatures

        return SubgraphFeatures
    raise AttributeError(f"module 'gravel' has no attribute {name!r}")
