// Package nel reads the node and edge lists of MoSS.
package nel

import (
	"github.com/gravel/gravel/internal/read/format"
	"github.com/gravel/gravel/internal/read/format/lines"
)

// Format is the entry for the list of formats.
var Format = &format.Format{
	Names: []string{"nel"}, Extensions: []string{".nel"}, Read: dialect.Read,
	Looks: format.Looks{format.Telling: func(h *format.Head) bool { return lines.DialectOf(h) == "nel" }},
}

// In MoSS's node and edge lists a graph's name and class follow its edges.
var dialect = lines.Dialect{
	Splitter: format.Splitter{
		Ends:   func(line []byte) bool { return lines.HasKeyword(line, 'g') || lines.HasKeyword(line, 'x') },
		Trails: func(line []byte) bool { return !lines.HasKeyword(line, 'n') && !lines.HasKeyword(line, 'v') },
	},
	Keywords: "a node and edge list has n, v, e, g and x lines, and --input-format names another format",
	Other: func(p *lines.Parser, keyword string, line *lines.Fields) (bool, error) {
		switch line.Word(); keyword {
		case "n":
			p.VertexLine(line)
		case "g":
			p.Open, p.Closed, p.Graph.ID = true, true, line.Label()
		case "x":
			p.Closed = p.Open
			p.Graph.Class, _ = line.Text()
		case "s":
			// MoSS describes a substructure that it has found.
		default:
			return false, nil
		}
		return true, nil
	},
}
