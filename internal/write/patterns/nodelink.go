package patterns

import (
	"slices"
	"strconv"

	"github.com/gravel/gravel/graph"
)

// nodeLinkPattern writes what NetworkX's node_link_graph takes. That knows no mixed
// graphs, so among directed edges an undirected one has an attribute that says so.
func nodeLinkPattern(e *Encoder, p *graph.Pattern) error {
	e.Buffer = e.appendJSONFields(appendJSONHead(append(e.Buffer, `{"graph":`...), p), p)
	err := e.addJSONLists(p)
	directed := slices.ContainsFunc(p.Edges, func(edge graph.Edge) bool { return edge.Directed })
	b := strconv.AppendBool(append(e.Buffer, `},"directed":`...), directed)
	b = strconv.AppendBool(append(b, `,"multigraph":`...), hasParallelEdges(p.Edges, directed))
	b = append(b, `,"nodes":[`...)
	for v, label := range p.Vertices {
		b = appendInt(append(appendComma(b, v), `{"id":`...), v)
		b = append(AppendJSONText(append(b, `,"label":`...), label), '}')
	}
	b = append(b, `],"edges":[`...)
	for i, edge := range p.Edges {
		b = appendInt(append(appendInt(append(appendComma(b, i), `{"source":`...), edge.From), `,"target":`...), edge.To)
		if b = AppendJSONText(append(b, `,"label":`...), edge.Label); edge.Directed != directed {
			b = append(b, `,"directed":false`...)
		}
		b = append(b, '}')
	}
	e.Buffer = b
	e.add("]}\n")
	return err
}

// nodeLinkTail marks a partial result that has no pattern to carry the mark.
func nodeLinkTail(e *Encoder, patterns int) {
	if e.run.Partial && patterns == 0 {
		e.add(`{"graph":{"partial":true},"directed":false,"multigraph":false,"nodes":[],"edges":[]}` + "\n")
	}
}

func hasParallelEdges(edges []graph.Edge, directed bool) bool {
	ends := make(map[[2]int]bool, len(edges))
	for _, e := range edges {
		if !directed && e.From > e.To {
			e.From, e.To = e.To, e.From
		}
		ends[[2]int{e.From, e.To}] = true
	}
	return len(ends) < len(edges)
}
