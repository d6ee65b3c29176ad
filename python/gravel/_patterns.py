"""Patterns, and the results that hold them on disk."""

import base64
import html
import json
import os
import shutil
import tempfile
import weakref
from array import array
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, overload

from ._process import run

if TYPE_CHECKING:
    import networkx
    import pandas
    from rdkit import Chem

MOST_DRAWN = 24
LISTS = ("graphs", "images", "instance_list")


class Edge(NamedTuple):
    """An edge between two positions in `Pattern.vertices`."""

    source: int
    target: int
    label: str
    directed: bool


class Pattern:
    """A pattern. Each field of Gravel's JSON Lines is an attribute, such as `smarts`, `graphs` or `p_adjusted`."""

    def __init__(self, record: dict[str, Any]) -> None:
        self._record = record
        self.id: int = record["id"]
        self.support: int = record["support"]
        self.vertices: list[str] = record["vertices"]
        self.edges = [Edge(e["from"], e["to"], e["label"], e["directed"]) for e in record["edges"]]

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or name not in self._record:
            raise AttributeError(f"the pattern has no field {name!r}" + (": where=True adds it" if name in ("graphs", "images") else ""))
        return self._record[name]

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self._record]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Pattern) and self._record == other._record

    def __hash__(self) -> int:
        return hash((*self.vertices, *self.edges))

    def __str__(self) -> str:
        """Its SMARTS, or else its edges."""
        named = [f"{label}:{position}" for position, label in enumerate(self.vertices)]
        return self._record.get("smarts") or ", ".join(f"{named[e.source]} -{e.label}-{'>' * e.directed} {named[e.target]}" for e in self.edges)

    def __repr__(self) -> str:
        return f"<Pattern {self.id}, support {self.support}: {self}>"

    def to_networkx(self) -> "networkx.Graph[int]":
        """Returns the simplest kind of graph that holds it, with the attribute `label`.

        Among directed edges, an undirected one has the attribute `directed=False`.
        """
        import networkx

        directed = any(edge.directed for edge in self.edges)
        parallel = len({edge[:2] if directed else frozenset(edge[:2]) for edge in self.edges}) < len(self.edges)
        graph: networkx.Graph[int] = [networkx.Graph, networkx.DiGraph, networkx.MultiGraph, networkx.MultiDiGraph][directed + 2 * parallel]()
        graph.graph.update(self._fields())
        graph.add_nodes_from((position, {"label": label}) for position, label in enumerate(self.vertices))
        for edge in self.edges:
            graph.add_edge(edge.source, edge.target, label=edge.label, **({} if edge.directed == directed else {"directed": False}))
        return graph

    def to_rdkit(self) -> "Chem.Mol":
        """Returns a query molecule, for `HasSubstructMatch`."""
        from rdkit import Chem

        if not self._record.get("smarts"):
            raise ValueError("the pattern has no SMARTS: only those that mine or contrast finds in molecules have")
        return Chem.MolFromSmarts(self.smarts)

    def to_svg(self) -> str:
        """Returns the drawing that the HTML report has."""
        return draw([self])[0]

    _repr_svg_ = to_svg

    def _fields(self) -> dict[str, Any]:
        return {name: value for name, value in self._record.items() if name not in ("vertices", "edges")}


def pattern_lines(patterns: Iterable[Pattern]) -> Iterator[str]:
    """Numbers them anew, since Gravel knows its own patterns by the start of the first line."""
    for number, pattern in enumerate(patterns):
        yield json.dumps({name: value for name, value in pattern._record.items() if name not in LISTS} | {"id": number}, separators=(",", ":")) + "\n"


def draw(patterns: Iterable[Pattern]) -> list[str]:
    with tempfile.TemporaryFile() as drawings:
        run("draw", ["-"], {}, text=pattern_lines(patterns), output=drawings)
        drawings.seek(0)
        return [line.decode(errors="replace").rstrip() for line in drawings]


def scratch_folder(owner: object) -> Path:
    """Returns a folder that lasts as long as its owner. A forked process leaves it alone."""
    folder, maker = tempfile.mkdtemp(prefix="gravel-"), os.getpid()
    weakref.finalize(owner, lambda: shutil.rmtree(folder, ignore_errors=True) if os.getpid() == maker else None)
    return Path(folder)


class Patterns(Sequence[Pattern]):
    """A result. It stays in a temporary file, and each pattern is read when it is asked for."""

    def __init__(self, patterns: Iterable[Pattern] = ()) -> None:
        self._path = scratch_folder(self) / "patterns.jsonl"
        self.summary: dict[str, Any] = {}
        """What the command reports at its end, such as `support`, `graphs` and `partial`."""
        with self._path.open("w") as out:
            out.writelines(json.dumps(pattern._record, separators=(",", ":")) + "\n" for pattern in patterns)

    def _lines(self) -> Iterator[bytes]:
        with self._path.open("rb") as lines:
            # A partial result without patterns has one line, which says so.
            yield from (line for line in lines if line.startswith(b'{"id"'))

    @cached_property
    def _starts(self) -> "array[int]":
        starts = array("q", [0])
        for line in self._lines():
            starts.append(starts[-1] + len(line))
        return starts

    def __len__(self) -> int:
        return len(self._starts) - 1

    def __iter__(self) -> Iterator[Pattern]:
        return (Pattern(json.loads(line)) for line in self._lines())

    @overload
    def __getitem__(self, which: int) -> Pattern: ...
    @overload
    def __getitem__(self, which: slice) -> "Patterns": ...
    def __getitem__(self, which: int | slice) -> "Pattern | Patterns":
        if isinstance(which, slice):
            return Patterns(self[position] for position in range(len(self))[which])
        with self._path.open("rb") as lines:
            lines.seek(self._starts[range(len(self))[which]])
            return Pattern(json.loads(lines.readline()))

    def __getstate__(self) -> tuple[bytes, dict[str, Any]]:
        return self._path.read_bytes(), self.summary

    def __setstate__(self, state: tuple[bytes, dict[str, Any]]) -> None:
        self._path, self.summary = scratch_folder(self) / "patterns.jsonl", state[1]
        self._path.write_bytes(state[0])

    def __repr__(self) -> str:
        return f"<Patterns: {self._headline()}>"

    def _headline(self) -> str:
        return str(self.summary.get("message") or f"{len(self):,} patterns")

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes the patterns as JSON Lines, which `features` and the command line read."""
        shutil.copyfile(self._path, path)

    def to_pandas(self) -> "pandas.DataFrame":
        """Returns a row for each pattern, with its fields and the pattern itself."""
        import pandas

        rows = []
        for pattern in self:
            row = {"id": pattern.id, "support": pattern.support, "vertex_count": len(pattern.vertices), "edge_count": len(pattern.edges), **pattern._fields()}
            row.update({f"class:{name}": count for name, count in row.pop("classes", {}).items()}, pattern=pattern)
            rows.append(row)
        return pandas.DataFrame(rows, columns=None if rows else ["id", "support", "vertex_count", "edge_count", "pattern"]).set_index("id")

    def _repr_html_(self) -> str:
        shown = self[:MOST_DRAWN]
        # As images, the drawings keep their style to themselves, and survive a notebook's sanitiser.
        cards = "".join(
            f'<div style="display:inline-block;margin:8px;vertical-align:bottom;text-align:center"><img style="max-width:280px;max-height:280px" '
            f'alt="{html.escape(str(pattern))}" src="data:image/svg+xml;base64,{base64.b64encode(svg.encode()).decode()}"><br>{html.escape(caption(pattern))}</div>'
            for pattern, svg in zip(shown, draw(shown) if shown else [], strict=True)
        )
        rest = f"<p>These are the first {len(shown)}. Slice the result to see others.</p>" if len(shown) < len(self) else ""
        return f"<p>{html.escape(self._headline())}</p>{cards}{rest}"


def caption(pattern: Pattern) -> str:
    if hasattr(pattern, "p_adjusted"):
        return f"{pattern.id}: in {pattern.focus_support:,} of the focus and {pattern.other_support:,} others, p = {pattern.p_adjusted:.2g}"
    if hasattr(pattern, "instances"):
        return f"{pattern.id}: {pattern.instances:,} instances, value {pattern.value:.4g}"
    return f"{pattern.id}: support {pattern.support:,}"
