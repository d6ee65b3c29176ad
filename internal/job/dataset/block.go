package dataset

import (
	"strconv"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/base/wire"
)

// A block holds, as varints:
//
//	the number of its first graph
//	the count of its labels; for each, its text and how many graphs here use it
//	for each graph: its vertices' labels as a list; the count of its edges, and
//	for each from, to, and twice the label plus one if directed; then how its
//	vertices are named, followed by their ids if they are listed
const (
	idsFromZero = iota
	idsFromOne
	idsListed
)

// Block reads the graphs of one block at a time, reusing its memory.
type Block struct {
	// Labels is the block's dictionary.
	Labels []Label
	// Graph is the current graph.
	Graph Numbered

	data  []byte
	text  string
	rest  wire.Reader
	ids   wire.Reader
	idsBy int
}

// Label is an entry of a block's dictionary.
type Label struct {
	Text string
	// Graphs counts the block's graphs that use the label.
	Graphs int
}

// Numbered is a graph whose labels index its block's dictionary.
type Numbered struct {
	// Number is the graph's place in the set.
	Number   int
	Vertices []uint32
	Edges    []Edge
}

// Edge is an edge of a [Numbered] graph.
type Edge struct {
	From, To, Label uint32
	Directed        bool
}

// Read turns to block n of a set, before its first graph.
func (b *Block) Read(st kv.Store, set *Set, n int) (err error) {
	if b.data, err = st.Block(set.Blocks, n, b.data); err != nil {
		return err
	}
	b.rest = wire.NewReader(b.data)
	b.Graph.Number = b.rest.Int() - 1
	b.Labels = wire.Resize(b.Labels, b.rest.Int())
	dictionary := b.rest
	for range b.Labels {
		b.rest.Text()
		b.rest.Int()
	}
	b.text = string(b.data[:b.rest.Offset()])
	for i := range b.Labels {
		size := len(dictionary.Text())
		end := dictionary.Offset()
		b.Labels[i] = Label{b.text[end-size : end], dictionary.Int()}
	}
	return nil
}

// Next moves to the next graph and reports whether there is one.
func (b *Block) Next() bool {
	in, g := &b.rest, &b.Graph
	if !in.More() {
		return false
	}
	g.Number++
	g.Vertices = wire.Resize(g.Vertices, in.Int())
	for v := range g.Vertices {
		g.Vertices[v] = in.Uint32()
	}
	g.Edges = wire.Resize(g.Edges, in.Int())
	for i := range g.Edges {
		from, to, label := in.Uint32(), in.Uint32(), in.Uint32()
		g.Edges[i] = Edge{from, to, label >> 1, label&1 == 1}
	}
	if b.idsBy = in.Int(); b.idsBy == idsListed {
		b.ids = *in
		for range g.Vertices {
			in.Text()
		}
	}
	return true
}

// VertexIDs returns the input's ids for the current graph's vertices, reusing
// the memory of buffer.
func (b *Block) VertexIDs(buffer []string) []string {
	buffer = wire.Resize(buffer, len(b.Graph.Vertices))
	listed := b.ids
	for v := range buffer {
		if b.idsBy == idsListed {
			buffer[v] = string(listed.Text())
		} else {
			buffer[v] = strconv.Itoa(v + b.idsBy)
		}
	}
	return buffer
}

// Text sets g to the current graph, without its id and class.
func (b *Block) Text(g *graph.Graph) {
	g.Reset()
	for v, id := range b.VertexIDs(nil) {
		g.Vertices = append(g.Vertices, graph.Vertex{ID: id, Label: b.Labels[b.Graph.Vertices[v]].Text})
	}
	for _, e := range b.Graph.Edges {
		g.Edges = append(g.Edges, graph.Edge{From: int(e.From), To: int(e.To), Label: b.Labels[e.Label].Text, Directed: e.Directed})
	}
}
