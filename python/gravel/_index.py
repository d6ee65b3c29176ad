"""Substructure search."""

import json
import os
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ._inputs import Graphs, open_source
from ._jobs import with_output
from ._patterns import scratch_folder


class Index:
    """The index in a store, which `index` or the command line has built."""

    def __init__(self, store: str | os.PathLike[str]) -> None:
        self.store = Path(store).absolute()

    def __repr__(self) -> str:
        return f"Index({str(self.store)!r})"

    def query(self, query: Any, **options: Any) -> list[str]:
        """Returns the ids of the graphs that hold a SMILES, an RDKit molecule, a NetworkX graph or a pattern."""
        return [graph for answer in self.answers([query], **options) for graph in answer["graphs"]]

    def answers(self, queries: Graphs, **options: Any) -> Iterator[dict[str, Any]]:
        """Yields an answer for each of many queries, with its `count` and `graphs`. The options are the flags of `gravel query`."""
        with tempfile.TemporaryDirectory(prefix="gravel-") as folder:
            path = Path(folder, "answers.jsonl")
            open_source(queries, None, options).run("query", with_output(options, store=self.store, output=path))
            with path.open("rb") as lines:
                yield from map(json.loads, lines)


def index(graphs: Graphs, store: str | os.PathLike[str] | None = None, **options: Any) -> Index:
    """Indexes graphs in the folder `store`, or else in a temporary one. The options are the flags of `gravel index`."""
    built = Index(store or "")
    if store is None:
        built.store = scratch_folder(built)
    open_source(graphs, None, options).run("index", with_output(options, store=built.store))
    return built
