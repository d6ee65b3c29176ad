package compress

import (
	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/base/wire"
	"github.com/gravel/gravel/internal/job/dataset"
)

// side is the part that a graph plays in the search.
type side uint8

const (
	positive side = iota
	negative
	// retired graphs are covered examples, which are no longer searched.
	retired
	sides
)

// page is the current form of one block of the input. Its graphs' vertices and
// edges are numbered one after the other.
type page struct {
	graphs []span
	labels []graph.Label
	edges  []dataset.Edge
	// members lists the block's vertices that each vertex stands for, from
	// firstMember[v]. Both are empty while each stands for itself.
	members, firstMember []uint32
}

// span is one graph of a page.
type span struct {
	vertices, edges int
	side            side
}

// appendMembers appends the block's vertices that the given ones stand for.
func (p *page) appendMembers(members []uint32, vertices ...uint32) []uint32 {
	for _, v := range vertices {
		switch {
		case v == absent:
		case len(p.firstMember) == 0:
			members = append(members, v)
		default:
			members = append(members, p.members[p.firstMember[v]:p.firstMember[v+1]]...)
		}
	}
	return members
}

func (p *page) encode() []byte {
	b := wire.Append(make([]byte, 0, 16+len(p.labels)+6*len(p.edges)), len(p.graphs))
	for _, g := range p.graphs {
		b = wire.Append(wire.Append(wire.Append(b, g.vertices), g.edges), g.side)
	}
	b = wire.AppendList(wire.AppendList(wire.AppendList(b, p.labels), p.members), p.firstMember)
	b = wire.Append(b, len(p.edges))
	for _, e := range p.edges {
		b = wire.Append(wire.Append(wire.Append(b, e.From), e.To), e.Label<<1|wire.Bit(e.Directed))
	}
	return b
}

func (f *forest) readPage(st kv.Store, n int) (*page, error) {
	data, err := st.Block(f.Pages, n, nil)
	if err != nil {
		return nil, err
	}
	in := wire.NewReader(data)
	p := &page{graphs: make([]span, in.Int())}
	for i := range p.graphs {
		p.graphs[i] = span{in.Int(), in.Int(), side(in.Int())}
	}
	var labels wire.Slab[graph.Label]
	var numbers wire.Slab[uint32]
	p.labels, p.members, p.firstMember = wire.List(&in, &labels), wire.List(&in, &numbers), wire.List(&in, &numbers)
	p.edges = make([]dataset.Edge, in.Int())
	for i := range p.edges {
		from, to, label := in.Uint32(), in.Uint32(), in.Uint32()
		p.edges[i] = dataset.Edge{From: from, To: to, Label: label >> 1, Directed: label&1 == 1}
	}
	return p, nil
}

// include adds a page to the forest's sizes.
func (f *forest) include(p *page) {
	for _, g := range p.graphs {
		f.Sides[g.side] = f.Sides[g.side].plus(size{1, g.vertices, g.edges})
	}
	own := size{len(p.graphs), max(len(p.labels), len(p.members)), len(p.edges)}
	f.HostBytes += own.hostBytes()
	f.Largest = size{max(f.Largest.Graphs, own.Graphs), max(f.Largest.Vertices, own.Vertices), max(f.Largest.Edges, own.Edges)}
}

func (f *forest) total() size {
	return f.Sides[positive].plus(f.Sides[negative]).plus(f.Sides[retired])
}

func (s size) plus(t size) size {
	return size{s.Graphs + t.Graphs, s.Vertices + t.Vertices, s.Edges + t.Edges}
}
