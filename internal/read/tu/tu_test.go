package tu_test

import (
	"testing"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/read/format"
	"github.com/gravel/gravel/internal/read/readtest"
)

// Some of these files have the shapes that other programs write.
func TestReadings(t *testing.T) {
	readtest.CheckReadings(t, map[string]readtest.Case{
		"TU without labels":    {Files: readtest.CleanTU().And(readtest.Files{"T_graph_labels.txt": "", "T_node_labels.txt": "", "T_edge_labels.txt": ""}), Graphs: "1:   0-1:\n2:   1-0:", Warning: "all vertices are alike"},
		"TU with columns":      {Files: readtest.CleanTU().And(readtest.Files{"T_node_labels.txt": "0, 1\n0,1\n1, 0\n1 ,1\n"}), Graphs: "1/1: 0,1 0,1 0-1:5\n2/-1: 1,0 1,1 1-0:6"},
		"TU loops, one-way":    {Files: readtest.CleanTU().And(readtest.Files{"T_A.txt": "3, 3\n1, 1\n1, 1\n2, 1\n", "T_edge_labels.txt": ""}), Graphs: "1/1: 0 1 0-0: 1-0:\n2/-1: 2 3 0-0:"},
		"TU directed":          {Files: readtest.CleanTU(), Options: format.Options{Direction: graph.Directed}, Graphs: "1/1: 0 1 0>1:5 1>0:5\n2/-1: 2 3 1>0:6 0>1:6", Warning: ""},
		"TU with attributes":   {Files: readtest.CleanTU().And(readtest.Files{"T_node_attributes.txt": "0.5\n"}), Graphs: readtest.CleanSets["tu"].Graphs, Warning: "T_node_attributes.txt is not read"},
		"TU graphs interlace":  {Files: readtest.Files{"T_A.txt": "1, 3\n4, 2\n", "T_graph_indicator.txt": "2\n1\n2\n1\n"}, Graphs: "1:   1-0:\n2:   0-1:", Warning: "all vertices are alike"},
		"TU with more files":   {Files: readtest.CleanTU().And(readtest.Files{"T_smiles.txt": "CO\nCN\n"}), Graphs: readtest.CleanSets["tu"].Graphs, Warning: "T_smiles.txt is not read"},
		"TU with a label more": {Files: readtest.CleanTU().And(readtest.Files{"T_graph_labels.txt": "1\n-1\n0\n"}), Graphs: readtest.CleanSets["tu"].Graphs + "\n3/0:", Warning: `graph "3" has no vertices`},
	})
}

func FuzzTU(f *testing.F) {
	readtest.Fuzz(f, "tu", "T_A.txt", readtest.Files{"T_graph_indicator.txt": "1\n1\n2\n2\n"}, readtest.CleanTU()["T_A.txt"])
}
