package nodelink_test

import (
	"strings"
	"testing"

	"github.com/gravel/gravel/internal/read/format"
	"github.com/gravel/gravel/internal/read/readtest"
)

// Some of these files have the shapes that other programs write.
func TestReadings(t *testing.T) {
	const attributes = `{"nodes":[{"id":0,"kind":"A","shade":"r"},{"id":1,"kind":"B","shade":"g"}],"edges":[{"source":0,"target":1,"weight":2.50}],"graph":{"y":1}}`
	const chain = ": C N O 0-1:s 1-2:d"
	const links = `"links":[{"source":0,"target":1,"label":"s"},{"source":1,"target":2,"label":"d"}]}`
	const shuffled = `"nodes":[{"id":2,"label":"C"},{"id":0,"label":"N"},{"id":1,"label":"O"}],`
	readtest.CheckReadings(t, map[string]readtest.Case{
		"patterns as JSON": {
			Files:  readtest.Files{"f": `{"id":4,"support":2,"vertices":["C","O"],"edges":[{"from":0,"to":1,"label":"x","directed":true}],"graphs":["0","4"]}`},
			Graphs: "4: C O 0>1:x",
		},
		"named attributes":        {Files: readtest.Files{"f": attributes}, Options: format.Options{VertexLabel: "shade", EdgeLabel: "weight", Class: "y"}, Graphs: "/1: r g 0-1:2.50", Warning: ""},
		"a sole attribute":        {Files: readtest.Files{"f": readtest.Replaced("shade", "x")(attributes)}, Graphs: ": A B 0-1:", Warning: `"kind" is taken for the label`},
		"an array of JSON":        {Files: readtest.Files{"f": "[\n" + strings.Replace(readtest.CleanJSON, "\n", ",", 1) + "]"}, Graphs: readtest.MixedGraphs},
		"a JSON collection":       {Files: readtest.Files{"f": `{"graphs":[` + strings.Replace(readtest.CleanJSON, "\n", ",", 1) + "]}"}, Graphs: readtest.MixedGraphs},
		"tuples as ids":           {Files: readtest.Files{"f": `{"nodes":[{"id":[0,1]},{"id":[1,0]}],"edges":[{"source":[1,0],"target":[0,1]}]}`}, Graphs: ":   1-0:", Warning: "its vertices have no labels"},
		"NetworkX 1 gives places": {Files: readtest.Files{"f": `{"multigraph":false,"graph":[["name","g"]],` + shuffled + links}, Graphs: "g" + chain},
		"NetworkX 2 gives ids":    {Files: readtest.Files{"f": `{"multigraph":false,"graph":{},` + shuffled + links}, Graphs: ": C N O 1-2:s 2-0:d"},
		"NetworkX, ids as names":  {Files: readtest.Files{"f": `{"multigraph":false,` + readtest.Replaced(`"id"`, `"name"`)(shuffled) + links}, Graphs: ": C N O 1-2:s 2-0:d"},
		"D3, names and places":    {Files: readtest.Files{"f": `{` + readtest.Replaced(`"id"`, `"name"`)(shuffled) + links}, Graphs: chain},
		"D3, ids and places":      {Files: readtest.Files{"f": `{` + readtest.Replaced(":2,", `:"a",`, ":0,", `:"b",`, ":1,", `:"c",`)(shuffled) + links}, Graphs: chain},
		"D3, names alone":         {Files: readtest.Files{"f": `{"nodes":[{"name":"a","label":"A"}],"links":[{"source":"a","target":"a"}]}`}, Graphs: ": A 0-0:"},
	})
}

func FuzzJSON(f *testing.F) { readtest.Fuzz(f, "json", "f", nil, readtest.CleanJSON) }
