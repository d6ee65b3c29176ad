package graphml_test

import (
	"testing"

	"golang.org/x/text/encoding/charmap"

	"github.com/gravel/gravel/internal/read/format"
	"github.com/gravel/gravel/internal/read/readtest"
)

// Some of these files have the shapes that other programs write.
func TestReadings(t *testing.T) {
	readtest.CheckReadings(t, map[string]readtest.Case{
		"yEd, nested": {
			Files: readtest.Files{"f": `<graphml xmlns:y="y"><key id="d" for="node" yfiles.type="nodegraphics"/><graph edgedefault="directed"><node id="a"><data key="d"><y:Shape><y:NodeLabel>A<y:Model/></y:NodeLabel></y:Shape></data>
				<graph edgedefault="undirected"><node id="b"/><edge source="b" target="b"/></graph></node><edge source="a" target="b"/></graph></graphml>`},
			Graphs: ":  A 0-0: 1>0:",
		},
		"a declared encoding": {Files: readtest.Files{"f": readtest.Encoded(charmap.ISO8859_15)(`<?xml version="1.0" encoding="ISO-8859-15"?>` + readtest.Replaced("café", "€")(readtest.CleanGraphML))}, Graphs: readtest.Replaced("café", "€")(readtest.MixedGraphs)},
		"NetworkX, a key a type": {
			Files:  readtest.Files{"f": `<graphml><key id="0" for="node" attr.name="kind"/><key id="1" for="node" attr.name="kind"/><graph><node id="a"><data key="0">1</data></node><node id="b"><data key="1">x</data></node></graph></graphml>`},
			Graphs: ": 1 x", Warning: `"kind" is taken`,
		},
		"NetworkX, nodes as labels": {Files: readtest.Files{"f": `<graphml><graph><node id="A"/></graph></graphml>`}, Options: format.Options{VertexLabel: "id"}, Graphs: ": A", Warning: ""},
		"igraph's graph names":      {Files: readtest.Files{"f": `<graphml><key id="n" for="graph" attr.name="name"/><graph id="G"><data key="n">one</data></graph><graph id="G"/></graphml>`}, Graphs: "one:\nG:"},
		"Neo4j":                     {Files: readtest.Files{"f": `<graphml><graph><node id="a"><data key="name">Ann</data><data key="labels">:P</data></node></graph></graphml>`}, Graphs: ": :P"},
	})
}

func FuzzGraphML(f *testing.F) { readtest.Fuzz(f, "graphml", "f", nil, readtest.CleanGraphML) }
