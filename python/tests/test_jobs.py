import base64
import gc
import json
import os
import pickle
import re
import signal
import subprocess
import sys
import time
from xml.etree import ElementTree

import networkx as nx
import pytest
from rdkit import Chem

import gravel


@pytest.mark.parametrize("options", [{}, {"whole_rings": True}, {"charges": True}])
def test_supports_features_and_queries_agree_with_rdkit(screen, options):
    smiles, _ = screen
    some = gravel.mine(smiles, "5%", max_edges=7, where=True, **options)[3::7]
    molecules = [Chem.MolFromSmiles(text) for text in smiles]
    want = [[str(n) for n, molecule in enumerate(molecules) if molecule.HasSubstructMatch(pattern.to_rdkit())] for pattern in some]
    assert len(want) > 5
    assert [pattern.graphs for pattern in some] == want
    assert [[str(n) for n in column.indices] for column in gravel.features(some, smiles).T.tocsr()] == want
    index = gravel.index(smiles, charges=options.get("charges"))
    assert [answer["graphs"] for answer in index.answers(some)] == want
    assert index.query(some[1]) == want[1]


def test_an_index_is_kept_in_its_store(tmp_path):
    gravel.index(["CCO", "c1ccccc1O", "CCN"], tmp_path / "index")
    index = gravel.Index(tmp_path / "index")
    assert index.query("CO") == index.query(Chem.MolFromSmiles("OC")) == ["0", "1"]
    assert index.query("CC", limit=1) == ["0"]


def test_counts_are_instances():
    table = gravel.features(gravel.mine(["CC"], 1), ["CCC", "O"], counts=True, as_frame=True)
    assert table[0].to_dict() == {"0": 2, "1": 0}


def test_contrast_finds_what_the_command_finds(examples, screen):
    found = gravel.contrast(screen[0], [bool(toxic) for toxic in screen[1]], focus=True).to_pandas()
    assert len(found) == 4
    assert found.smarts.tolist() == [pattern.smarts for pattern in gravel.contrast(examples / "screen.csv", "toxic")]
    assert (found.focus_support + found.other_support == found.support).all()


def test_compress_finds_what_repeats():
    graph = nx.disjoint_union_all([nx.cycle_graph(3)] * 4)
    nx.set_node_attributes(graph, "v", "label")
    best = gravel.compress(graph, instances=True)[0]
    assert (len(best.edges), best.instances, len(best.instance_list)) == (3, 4, 4)


def test_a_result_is_a_sequence_that_clears_up_after_itself(screen):
    found = gravel.mine(screen[0], "30%", y=screen[1])
    every, path = list(found), found._path
    assert (len(found), found[-1], list(found[1:9:2]), found.summary["graphs"]) == (len(every), every[-1], every[1:9:2], 300)
    table = found.to_pandas()
    assert table["class:0"].add(table["class:1"]).tolist() == [pattern.support for pattern in every]
    with pytest.raises(IndexError):
        found[len(every)]
    copy = pickle.loads(pickle.dumps(found))
    del found
    gc.collect()
    assert not path.exists() and list(copy) == pickle.loads(pickle.dumps(every))


def test_an_empty_result_is_usable():
    found = gravel.mine(["CC", "OO"], 2)
    assert (list(found), len(found.to_pandas()), "<img" in found._repr_html_()) == ([], 0, False)
    with pytest.warns(gravel.GravelWarning, match="empty"):
        assert gravel.features(found, ["CC"]).shape == (1, 0)
    assert len(gravel.mine([], 1)) == 0


def test_labels_stay_text_in_drawings():
    graph = nx.path_graph(2)
    nx.set_node_attributes(graph, '"><script>&', "label")
    found = gravel.mine(graph, 1)
    page = found._repr_html_()
    assert "<script" not in page
    assert base64.b64decode(re.search("base64,([^\"]*)", page)[1]).decode() == found[0]._repr_svg_()
    assert [text.text for text in ElementTree.fromstring(found[0].to_svg()).findall(".//{*}text")] == ['"><script>&'] * 2


@pytest.mark.parametrize(("options", "message"), [({"max_edge": 2}, "max-edges"), ({"support": "200%"}, "more than all graphs"), ({"output": "x"}, "command line")])
def test_errors_have_gravels_message(options, message):
    with pytest.raises(gravel.InputError, match=message):
        gravel.mine(("CC" for _ in range(100_000)), **{"support": 1, **options})


def test_a_partial_result_warns_the_caller(screen):
    with pytest.warns(gravel.GravelWarning, match="partial.*max-patterns") as caught:
        found = gravel.mine(screen[0], 5, max_patterns=50)
    assert found.summary["partial"] and 0 < len(found) <= 50 and caught[0].filename == __file__
    with pytest.raises(gravel.Stopped):
        gravel.contrast(*screen, time_limit=1e-6)


def test_half_an_input_is_never_mined(tmp_path):
    def failing():
        yield from ["CCO"] * 50_000
        raise OSError("the source broke")

    with pytest.raises(OSError, match="the source broke"):
        gravel.mine(failing(), 1, store=tmp_path / "store")
    assert not (tmp_path / "store").exists()


def test_an_interruption_stops_the_child_and_keeps_its_work(binary, examples, tmp_path):
    store, graphs = tmp_path / "store", tmp_path / "dense.lg"
    subprocess.run([binary, "generate", "--graphs=300", "--vertices=20", "--edges=60", "--cycles", "--vertex-labels=2", "--edge-labels=1", "-q", "-o", graphs], check=True)

    def status():
        return json.loads(subprocess.run([binary, "status", store, "--json"], capture_output=True).stdout or "{}")

    script = f"import gravel; gravel.mine({str(graphs)!r}, 2, store={str(store)!r}, checkpoint_every=0.01, progress=True)"
    with subprocess.Popen([sys.executable, "-c", script], stderr=subprocess.PIPE) as caller:
        shown = b""
        while b"level 4" not in shown and caller.poll() is None:
            shown += os.read(caller.stderr.fileno(), 1000)
            time.sleep(0.01)
        caller.send_signal(signal.SIGINT)
        assert b"KeyboardInterrupt" in caller.stderr.read()
    assert re.search(rb"\rlevel \d.*\[[#-]{20}\]", shown) and status()["state"] == "interrupted"
    assert list(gravel.mine(graphs, 2, max_edges=3, store=store)) == list(gravel.mine(graphs, 2, max_edges=3))
