package gml_test

import (
	"testing"

	"github.com/gravel/gravel/internal/read/format"
	"github.com/gravel/gravel/internal/read/readtest"
)

func file(text string) readtest.Files { return readtest.Files{"f.gml": text} }

func TestReadings(t *testing.T) {
	readtest.CheckReadings(t, map[string]readtest.Case{
		"entities":           {Files: file(`graph [ node [ id 1 label "caf&#233; &amp; ]" ] ]`), Graphs: ": café & ]"},
		"a creator":          {Files: readtest.Files{"f": "Creator \"x\"\nVersion 1\ngraph\n[\n# note\nnode\n[\nid 0\nlabel \"a\"\n]\n]\n"}, Graphs: ": a"},
		"a chosen attribute": {Files: file(`graph [ node [ id 1 label "n1" kind "a" ] edge [ source 1 target 1 bond 2 ] ]`), Options: format.Options{VertexLabel: "kind", EdgeLabel: "bond"}, Graphs: ": a 0-0:2"},
		"no labels":          {Files: file(`graph [ node [ id 1 ] ]`), Graphs: ": ", Warning: "no labels"},
	})
}

func TestRefusals(t *testing.T) {
	for cause, text := range map[string]string{
		"cut off":                 `graph [ node [ id 1 `,
		"add a node with that id": `graph [ node [ id 1 ] edge [ source 1 target 2 ] ]`,
		`there is no "graph ["`:   `Creator "x"`,
	} {
		file(text).Read(t, format.Options{}).WantError(t, cause)
	}
}

func FuzzGML(f *testing.F) { readtest.Fuzz(f, "gml", "f.gml", nil, readtest.CleanGML) }
