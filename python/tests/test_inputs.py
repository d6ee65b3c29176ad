import json
import subprocess

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from rdkit import Chem

import gravel


def described(patterns):
    return [(p.support, p.vertices, p.edges) for p in patterns]


def test_every_form_of_molecules_gives_the_patterns_of_the_file(examples, screen):
    smiles, _ = screen
    want = described(gravel.mine(examples / "screen.csv", "20%"))
    assert len(want) > 20
    forms = [str(examples / "screen.csv"), [examples / "screen.csv"], smiles, iter(smiles), np.array(smiles), pd.Series(smiles), map(Chem.MolFromSmiles, smiles)]
    for form in [*forms, pd.read_csv(examples / "screen.csv"), pd.read_csv(examples / "screen.csv", chunksize=70)]:
        assert described(gravel.mine(form, 0.2)) == want


def test_a_table_of_events_is_read_as_its_file_is(examples):
    events = pd.read_csv(examples / "orders.csv")
    events[events.columns[2]] = pd.to_datetime(events[events.columns[2]])
    assert list(gravel.mine(events.sample(frac=1, random_state=1), "25%", where=True)) == list(gravel.mine(examples / "orders.csv", "25%", where=True))


def test_a_missing_value_does_not_change_the_ids_of_a_table():
    edges = pd.DataFrame({"graph": ["=a"] * 3, "source": [1, 2, 4], "target": [2, 1, None], "source label": ["x", "y", "z"], "target label": ["y", "x", None]})
    found = gravel.mine(edges, 1, min_edges=2)
    assert [sorted(pattern.vertices) for pattern in found] == [["x", "y"]]
    assert gravel.features(found, edges, as_frame=True).to_dict("index") == {"=a": {0: 1}}


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
def test_a_networkx_graph_comes_back_as_its_largest_pattern(kind, binary, tmp_path):
    graph = kind([(1, "1", {"label": 'a"\n'}), (1, "1", {"label": "b"}), ("1", (0, 0), {"label": 7, "weight": np.nan}), ((0, 0), (0, 0), {"label": "é"})])
    nx.set_node_attributes(graph, {1: "<b>", "1": "=x", (0, 0): "<b>"}, "label")
    found = gravel.mine([graph, graph], 2, maximal=True)
    back = found[0].to_networkx()
    assert (len(found), type(back), back.graph["support"]) == (1, kind, 2)
    assert nx.is_isomorphic(back, graph, node_match=lambda a, b: a == b)
    assert sorted(label for *_, label in back.edges(data="label")) == sorted(str(label) for *_, label in graph.edges(data="label"))

    found.save(tmp_path / "found.jsonl")
    line = subprocess.check_output([binary, "mine", tmp_path / "found.jsonl", "-s", "1", "--maximal", "--format", "node-link"])
    loaded = nx.node_link_graph(json.loads(line))
    assert (type(loaded), loaded.graph, loaded.nodes(data=True), list(loaded.edges(data=True))) == (kind, {"id": 0, "support": 1}, back.nodes(data=True), list(back.edges(data=True)))


def test_a_mixed_pattern_survives_networkx():
    graph = nx.DiGraph([(0, 1, {"label": "a"}), (1, 2, {"label": "b", "directed": False})])
    nx.set_node_attributes(graph, "v", "label")
    (pattern,) = gravel.mine(graph, 1, min_edges=2)
    assert {edge.label: edge.directed for edge in pattern.edges} == {"a": True, "b": False}
    assert gravel.mine(pattern.to_networkx(), 1, min_edges=2)[0] == pattern


def test_attributes_give_labels_ids_and_classes():
    graphs = [nx.Graph([(0, 1, {"bond": "x", "other": n})], title=f"g{n}", group=n % 2) for n in range(3)]
    for graph in graphs:
        nx.set_node_attributes(graph, {node: {"element": "C", "size": node} for node in graph})
    (pattern,) = gravel.mine(graphs, 3, y="group", vertex_label="element", edge_label="bond", graph_id="title", where=True)
    assert (pattern.vertices, pattern.edges[0].label, pattern.graphs, pattern.classes) == (["C", "C"], "x", ["g0", "g1", "g2"], {"0": 2, "1": 1})


def test_classes_are_text_and_may_be_missing():
    (pattern,) = gravel.mine(["CC"] * 6, 6, y=[1.0, np.int64(1), 'a,"b"', None, np.nan, pd.NA])
    assert pattern.classes == {"1": 2, 'a,"b"': 1}


@pytest.mark.parametrize("broken", ["C1CC", "", None, "C,C", "#C"])
def test_a_broken_molecule_is_named_by_its_position(broken):
    with pytest.raises(gravel.InputError, match="^item 1: "):
        gravel.mine(["CC", broken, "CCO"], 1)
    with pytest.warns(gravel.GravelWarning, match="item 1"):
        assert gravel.mine(["CC", broken, "CCO"], 2, skip_invalid=True, where=True)[0].graphs == ["0", "2"]


@pytest.mark.parametrize(("graphs", "y", "error", "message"), [
    (["CC", "CC"], [1], gravel.InputError, "fewer classes"),
    (["CC"], [1, 0], gravel.InputError, "more classes"),
    (["CC"], pd.DataFrame({"a": [1]}), gravel.InputError, "two dimensions"),
    ("file.lg", [1], gravel.InputError, "in the file"),
    (["CC", 5], None, TypeError, "item 1"),
    ([nx.Graph(), "CC"], None, TypeError, "item 1"),
])
def test_input_that_does_not_fit_is_refused(graphs, y, error, message):
    with pytest.raises(error, match=message):
        gravel.mine(graphs, 1, y=y)
