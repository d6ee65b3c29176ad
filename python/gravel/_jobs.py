"""The commands that take graphs and give a result."""

import os
import tempfile
from array import array
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ._inputs import Classes, Graphs, as_text, open_source
from ._patterns import Pattern, Patterns, pattern_lines
from ._process import InputError

if TYPE_CHECKING:
    import pandas
    import scipy.sparse


def mine(graphs: Graphs, support: str | float | None = None, *, y: Classes = None, **options: Any) -> Patterns:
    """Finds every connected pattern that is in enough graphs: `120` is a number, and `"5%"` and `0.05` are shares.

    `y` gives a class for each graph, or names the column with them. The options are the flags of `gravel mine`.
    """
    return search("mine", graphs, y, {"support": support, **options})


def contrast(graphs: Graphs, y: Classes = None, *, focus: Any = None, **options: Any) -> Patterns:
    """Finds a few different patterns that are significantly more common in the class `focus`, by default the rarest.

    `y` gives a class for each graph, or names the column with them. The options are the flags of `gravel contrast`.
    """
    classes = [] if focus is None else focus if isinstance(focus, list | tuple | set) else [focus]
    return search("contrast", graphs, y, {"focus": [as_text(value) for value in classes], **options})


def compress(graphs: Graphs, y: Classes = None, *, positive: Any = None, **options: Any) -> Patterns:
    """Finds the substructures that best compress the graphs. The options are the flags of `gravel compress`."""
    return search("compress", graphs, y, {"positive": as_text(positive) or None, **options})


def search(command: str, graphs: Graphs, y: Classes, options: Mapping[str, Any]) -> Patterns:
    found = Patterns()
    found.summary = open_source(graphs, y, options).run(command, with_output(options, output=found._path, format="jsonl"))
    del found.summary["type"]
    return found


def with_output(options: Mapping[str, Any], **output: Any) -> dict[str, Any]:
    if taken := options.keys() & {"output", "o", "format", "quiet", "q"}:
        raise InputError(f"{min(taken)} is for the command line: here the result is returned, and progress=False hides the bar")
    return {**options, **output}


def features(
    patterns: str | os.PathLike[str] | Pattern | Iterable[Pattern], graphs: Graphs, *, as_frame: bool = False, **options: Any
) -> "scipy.sparse.csr_matrix[Any] | pandas.DataFrame":
    """Says which patterns each graph holds, with a row for each graph and a column for each pattern, both in order.

    The result is a sparse matrix, or with `as_frame` a table that has the ids. The options are the flags of `gravel features`.
    """
    with tempfile.TemporaryDirectory(prefix="gravel-") as folder:
        matrix, path = Path(folder, "matrix.csv" if as_frame else "matrix.svm"), Path(folder, "patterns.jsonl")
        if isinstance(patterns, str | os.PathLike):
            path, ids = Path(patterns), None
        else:
            held = Patterns([patterns]) if isinstance(patterns, Pattern) else patterns if isinstance(patterns, Patterns) else Patterns(patterns)
            with path.open("w") as out:
                out.writelines(pattern_lines(held))
            ids = (pattern.id for pattern in held)
        summary = open_source(graphs, None, options).run("features", with_output(options, output=matrix), str(path))
        return read_table(matrix, ids) if as_frame else read_sparse(matrix, summary["patterns"])


def read_table(path: Path, ids: Iterable[int] | None) -> "pandas.DataFrame":
    import pandas

    table = pandas.read_csv(path, dtype={"graph": str}, keep_default_na=False).set_index("graph")
    table.index = table.index.str.replace(r"^'(?=[-=+@\t\r])", "", regex=True)  # It is there for spreadsheets.
    return table if ids is None else table.set_axis(list(ids), axis="columns")


def read_sparse(path: Path, width: int) -> "scipy.sparse.csr_matrix[Any]":
    import numpy
    import scipy.sparse

    numbers, starts = array("d"), [0]
    with path.open() as lines:
        for line in lines:
            if row := line.partition(" ")[2].strip():
                numbers.frombytes(numpy.fromstring(row.replace(":", " "), sep=" ").tobytes())
            starts.append(len(numbers) // 2)
    columns, values = numpy.asarray(numbers).reshape(-1, 2).T
    return scipy.sparse.csr_matrix((values.copy(), columns.astype(numpy.int32) - 1, numpy.array(starts)), shape=(len(starts) - 1, width))
