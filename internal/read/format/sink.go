package format

import (
	"cmp"
	"slices"
	"strconv"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/read/format/molecule"
)

// Sink receives what the pieces of a batch decode.
type Sink struct {
	Options
	Visit func(*graph.Graph) error
	Notes Notes

	order     []int32
	molecules molecule.Reader
}

// Accept applies the options to a graph, and passes it on.
func (out *Sink) Accept(g *graph.Graph) error {
	for i := 0; out.VertexLabel == None && i < len(g.Vertices); i++ {
		g.Vertices[i].Label = ""
	}
	for i := 0; out.EdgeLabel == None && i < len(g.Edges); i++ {
		g.Edges[i].Label = ""
	}
	if out.Simple {
		out.thin(g, func(e graph.Edge, _, _ int) int {
			if e.From == e.To {
				return 0
			}
			return 1
		})
	}
	out.Notes.follow(g.ID, g.ID, "")
	return out.Visit(g)
}

// Reject returns the fault of a broken record, unless such records are skipped.
func (out *Sink) Reject(err error) error { return out.Notes.reject(err, out.SkipInvalid) }

// thin keeps the first few of each set of equal edges. How many is up to keep,
// which learns how many are written in rising and in falling order of vertices.
func (out *Sink) thin(g *graph.Graph, keep func(e graph.Edge, rising, falling int) int) {
	order := out.order[:0]
	for i := range g.Edges {
		order = append(order, int32(i))
	}
	slices.SortFunc(order, func(a, b int32) int { return cmp.Or(compareEdges(g.Edges[a], g.Edges[b]), cmp.Compare(a, b)) })
	for rest := order; len(rest) > 0; {
		first, equal, rising := g.Edges[rest[0]], 0, 0
		for ; equal < len(rest) && compareEdges(first, g.Edges[rest[equal]]) == 0; equal++ {
			if e := g.Edges[rest[equal]]; e.From < e.To {
				rising++
			}
		}
		for _, i := range rest[keep(first, rising, equal-rising):equal] {
			g.Edges[i].From = -1
		}
		rest = rest[equal:]
	}
	g.Edges, out.order = slices.DeleteFunc(g.Edges, func(e graph.Edge) bool { return e.From < 0 }), order
}

func compareEdges(a, b graph.Edge) int {
	key := func(e graph.Edge) [3]int {
		if e.Directed {
			return [3]int{e.From, e.To, 1}
		}
		return [3]int{min(e.From, e.To), max(e.From, e.To), 0}
	}
	if x, y := key(a), key(b); x != y {
		return slices.Compare(x[:], y[:])
	}
	return cmp.Compare(a.Label, b.Label)
}

// MirrorProbe finds out whether a file's first graphs list each undirected edge
// once from each end.
type MirrorProbe struct {
	// Probing lasts while they do, and judged says that one had such an edge.
	Probing, judged bool
}

// Look judges the graph in hand.
func (m *MirrorProbe) Look(out *Sink, b *Builder) {
	if !m.Probing || !b.Complete() {
		return
	}
	out.thin(&b.Graph, func(e graph.Edge, rising, falling int) int {
		if !e.Directed && e.From != e.To {
			m.Probing, m.judged = m.Probing && rising == falling, true
		}
		return rising + falling
	})
}

// Report warns if the graphs looked at were all like that.
func (m *MirrorProbe) Report(out *Sink, file string) {
	if m.Probing && m.judged {
		out.Notes.Warn("%s lists each edge in both directions, which is read as two parallel edges: --simple merges them, and --directed keeps them apart", file)
	}
}

// MoleculeReader returns a reader for the options, and notes that there are molecules.
func (out *Sink) MoleculeReader() *molecule.Reader {
	out.Notes.Molecules = out.VertexLabel != None && out.EdgeLabel != None
	out.Notes.Normalised = out.BondsAsWritten || !out.molecules.Outdated
	out.Notes.Charges = out.Charges && out.Notes.Molecules
	out.molecules.Hydrogens, out.molecules.AsWritten, out.molecules.Charges = out.Hydrogens, out.BondsAsWritten, out.Charges
	return &out.molecules
}

// AcceptMolecule is given the record's number, which stays the id of a nameless
// molecule when records before it are skipped.
func (out *Sink) AcceptMolecule(g *graph.Graph, number int) error {
	if g.ID == "" && out.SkipInvalid {
		g.ID = strconv.Itoa(number)
	}
	for i := 0; out.Direction == graph.Directed && i < len(g.Edges); i++ {
		g.Edges[i].Directed = true
	}
	return out.Accept(g)
}

// AcceptNamed is AcceptMolecule with a check of the id and the class.
func (out *Sink) AcceptNamed(g *graph.Graph, at Place, number int) error {
	if err := at.CheckLength(g.ID, g.Class); err != nil {
		return out.Reject(err)
	}
	return out.AcceptMolecule(g, number)
}
