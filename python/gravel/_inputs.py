"""Streams Python's graphs to the binary, in formats that it reads."""

import itertools
import json
import os
import sys
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from ._patterns import Pattern, pattern_lines
from ._process import Event, InputError, run

Graphs = str | os.PathLike[str] | Iterable[Any]
Classes = str | Iterable[Any] | None
ROWS_AT_ONCE = 50_000


@dataclass
class Source:
    paths: list[str] = field(default_factory=lambda: ["-"])
    options: dict[str, Any] = field(default_factory=dict)
    text: Iterable[str] = ()
    first_line: int | None = None

    def run(self, command: str, options: Mapping[str, Any], *before: str) -> Event:
        return run(command, [*before, *self.paths], {**self.options, **options}, text=self.text, first_line=self.first_line)


def is_a(thing: object, module: str, name: str) -> bool:
    """Imports nothing: a library that is not loaded has made no objects."""
    return isinstance(thing, getattr(sys.modules.get(module), name, ()))


def is_single(thing: object) -> bool:
    return is_a(thing, "networkx", "Graph") or is_a(thing, "rdkit.Chem", "Mol") or is_a(thing, "pandas", "DataFrame")


def as_text(value: Any) -> str:
    """Spells a label or a class. A missing one is empty, and 1.0 is 1."""
    if isinstance(value, str):
        return value
    if value is None or value is getattr(sys.modules.get("pandas"), "NA", None):
        return ""
    if isinstance(value, float) or is_a(value, "numpy", "floating"):
        return "" if value != value else str(int(value) if float(value).is_integer() else value)
    return str(value)


def open_source(graphs: Graphs, y: Classes, options: Mapping[str, Any]) -> Source:
    if isinstance(y, str):
        source = open_source(graphs, None, {**options, "class_": y})
        source.options["class_"] = y
        return source
    items: Iterator[Any] = iter([graphs] if isinstance(graphs, str | os.PathLike) or is_single(graphs) else graphs)
    head = list(itertools.islice(items, 1))
    first: Any = head[0] if head else None
    items = itertools.chain(head, items)
    if isinstance(graphs, str) or isinstance(first, os.PathLike):
        if y is not None:
            raise InputError("the classes of a file are in the file: give the name of their column as y")
        return Source([os.fspath(path) for path in items])
    if is_a(first, "pandas", "DataFrame"):
        if y is not None:
            items = iter([first.assign(**{"class": [as_text(value) for _, value in with_classes(range(len(first)), y)]})])
            if first is not graphs:
                raise InputError("the classes of several tables are in the tables: give the name of their column as y")
        return Source(text=table_rows(items))
    if isinstance(first, Pattern) and y is None:
        return Source(text=pattern_lines(items))
    if is_a(first, "networkx", "Graph"):
        return Source(options={"input_format": "json"}, text=node_link_lines(with_classes(items, y), options), first_line=1)
    return Source(options={"input_format": "smiles"}, text=smiles_rows(with_classes(items, y)), first_line=2)


def with_classes(items: Iterable[Any], y: Iterable[Any] | None) -> Iterator[tuple[Any, Any]]:
    if y is None:
        yield from zip(items, itertools.repeat(None))
        return
    if len(getattr(y, "shape", ())) > 1:
        raise InputError("y has two dimensions: give one class for each graph")
    missing = object()
    for item, value in itertools.zip_longest(items, y, fillvalue=missing):
        if item is missing or value is missing:
            raise InputError(f"y has {'more' if item is missing else 'fewer'} classes than there are graphs")
        yield item, value


def smiles_rows(molecules: Iterable[tuple[Any, Any]]) -> Iterator[str]:
    yield "id,smiles,class\n"
    for position, (molecule, value) in enumerate(molecules):
        if not isinstance(molecule, str):
            molecule = spell_molecule(molecule, position)
        yield f"{position},{cell(molecule.strip())},{'' if value is None else cell(as_text(value))}\n"


def spell_molecule(molecule: Any, position: int) -> str:
    if is_a(molecule, "rdkit.Chem", "Mol"):
        return str(sys.modules["rdkit.Chem"].MolToSmiles(molecule, canonical=False))
    if as_text(molecule):
        raise TypeError(f"item {position} is of the type {type(molecule).__name__}: give only NetworkX graphs, or only SMILES and RDKit molecules")
    return ""  # RDKit gives None for a molecule that it cannot read, and Gravel treats it as broken too.


def cell(text: str) -> str:
    return '"' + text.replace('"', '""') + '"' if "," in text or '"' in text or not text.isprintable() else text


def node_link_lines(graphs: Iterable[tuple[Any, Any]], options: Mapping[str, Any]) -> Iterator[str]:
    """Sends the attribute with the labels, or else all, for Gravel to choose from."""

    def labels(attributes: Mapping[Any, Any], chosen: str) -> dict[str, str]:
        if chosen in attributes:
            return {chosen: as_text(attributes[chosen])}
        return {str(name): as_text(value) for name, value in attributes.items()}

    vertex_label, edge_label = options.get("vertex_label") or "label", options.get("edge_label") or "label"
    for position, (graph, value) in enumerate(graphs):
        if not is_a(graph, "networkx", "Graph"):
            raise TypeError(f"item {position} is of the type {type(graph).__name__}, where the first is a NetworkX graph")
        ids = {node: str(node) for node in graph}
        if len(set(ids.values()) - {""}) < len(ids):
            ids = {node: repr(node) for node in graph}
        about = {"id": str(position), **{name: as_text(graph.graph[name]) for name in ("class", options.get("class_"), options.get("graph_id")) if name in graph.graph}}
        if value is not None:
            about["class"] = as_text(value)
        nodes = [{**labels(data, vertex_label), "id": ids[node]} for node, data in graph.nodes(data=True)]
        edges = [{**labels(data, edge_label), "source": ids[start], "target": ids[end], **mark(data)} for start, end, data in graph.edges(data=True)]
        yield json.dumps({"graph": about, "directed": graph.is_directed(), "multigraph": True, "nodes": nodes, "edges": edges}) + "\n"


def mark(attributes: Mapping[Any, Any]) -> dict[str, bool]:
    return {"directed": attributes["directed"]} if isinstance(attributes.get("directed"), bool) else {}


def table_rows(tables: Iterable[Any]) -> Iterator[str]:
    header = True
    for table in tables:
        for start in range(0, max(1, len(table)), ROWS_AT_ONCE):
            # One missing value makes a column of whole numbers one of floats, and 1.0 is not the id 1.
            yield table.iloc[start : start + ROWS_AT_ONCE].to_csv(header=header, index=False, lineterminator="\n", float_format=as_text)
            header = False
