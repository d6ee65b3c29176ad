package gspan_test

import (
	"strings"
	"testing"

	"golang.org/x/text/encoding/charmap"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/read/format"
	"github.com/gravel/gravel/internal/read/readtest"
)

// Some of these files have the shapes that other programs write.
func TestReadings(t *testing.T) {
	const bothWays = "t # 0\nv 0 A\nv 1 B\ne 0 1 x\ne 1 0 x\n"
	const chain = ": C N O 0-1:s 1-2:d"
	readtest.CheckReadings(t, map[string]readtest.Case{
		"patterns as gSpan text":     {Files: readtest.Files{"f": "# partial\nt # 0 * 3\nv 0 A\nv 1 \"\"\ne 0 1 #\nx: 1 2\n"}, Graphs: "0: A  0-1:#"},
		"a very long list of graphs": {Files: readtest.Files{"f": "t # 0\nv 0 A\nx:" + strings.Repeat(" 12345", 1<<20) + "\nt # 1\n"}, Graphs: "0: A\n1:"},
		"text after the end":         {Files: readtest.Files{"f": "t # 0\nt # -1\nt # 1\n"}, Graphs: "0:", Warning: `f:2: "t # -1" ends the file`},
		"an empty file":              {Files: readtest.Files{"f.csv": "\n"}, Warning: "f.csv is empty"},
		"both ways":                  {Files: readtest.Files{"f": bothWays}, Graphs: "0: A B 0-1:x 1-0:x", Warning: "each edge in both directions"},
		"both ways in one graph":     {Files: readtest.Files{"f": bothWays + "t # 1\nv 0 A\nv 1 A\ne 0 1\n"}, Graphs: "0: A B 0-1:x 1-0:x\n1: A A 0-1:"},
		"both ways, directed":        {Files: readtest.Files{"f": bothWays + "u 0 1 y\n"}, Options: format.Options{Direction: graph.Directed}, Graphs: "0: A B 0>1:x 1>0:x 0-1:y", Warning: ""},
		"simple":                     {Files: readtest.Files{"f": bothWays + "e 0 0 x\ne 0 1 y\nd 0 1 x\nd 1 0 x\nd 1 0 x\n"}, Options: format.Options{Simple: true}, Graphs: "0: A B 0-1:x 0-1:y 0>1:x 1>0:x", Warning: ""},
		"named encoding":             {Files: readtest.Files{"f": readtest.Encoded(charmap.Windows1251)("v 0 Ж\n")}, Options: format.Options{Encoding: "windows-1251"}, Graphs: ": Ж", Warning: ""},
		"gBolt":                      {Files: readtest.Files{"f": "t # 0 * 3\nparent : -1\nv 0 1\nx: 0 1 2 \n\nt # 1 * 2\nparent : 0\nv 0 2\n"}, Graphs: "0: 1\n1: 2"},
		"gspan-mining":               {Files: readtest.Files{"f": "t # 0\nv 0 1\n\nSupport: 4\nwhere: [0, 1]\n\n-----------------\n\nRead:\t0.0 s\nMine:\t0.1 s\nTotal:\t0.1 s\n"}, Graphs: "0: 1"},
		"degrees after labels":       {Files: readtest.Files{"f": "t 3 2\nv 0 C 1\nv 1 N 2\nv 2 O 1\ne 0 1 s\ne 1 2 d\n"}, Graphs: chain},
		"numbers, but no degree":     {Files: readtest.Files{"f": "t 2 1\nv 0 a 1\nv 1 a 2\ne 0 1\n"}, Graphs: "2: a 1 a 2 0-1:"},
	})
}

func FuzzGSpan(f *testing.F) {
	readtest.Fuzz(f, "gspan", "f", nil, readtest.CleanGSpan, "t # 0 * 2\nv 0 \"a\\n\"\nx: 1\nt # -1\n")
}
