package dataset

import (
	"encoding/binary"
	"math/bits"
	"sort"
	"strconv"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/bitset"
	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/base/rings"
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

// Starts returns the number of each block's first graph.
func (s *Set) Starts(st kv.Store) ([]int, error) {
	var block Block
	starts := make([]int, s.Blocks.Len())
	for n := range starts {
		if err := block.Read(st, s, n); err != nil {
			return nil, err
		}
		starts[n] = block.Graph.Number + 1
	}
	return starts, nil
}

// BlockOf returns the block that holds a graph, given [Set.Starts].
func BlockOf(starts []int, number int) int { return sort.SearchInts(starts, number+1) - 1 }

// Finder reads graphs by their numbers, fastest if those ascend.
type Finder struct {
	Block

	store  kv.Store
	set    *Set
	starts []int
	// end is the number after the last of the current block.
	end int
}

// Finder returns a finder, given [Set.Starts].
func (s *Set) Finder(st kv.Store, starts []int) *Finder {
	return &Finder{store: st, set: s, starts: starts}
}

// Find makes a graph the current one, and reports whether it had to read a block
// for that. The graph is decoded afresh, so the caller may change it.
func (f *Finder) Find(number int) (turned bool, err error) {
	if turned = number <= f.Graph.Number || number >= f.end; turned {
		n := BlockOf(f.starts, number)
		if f.end = f.set.Graphs; n+1 < len(f.starts) {
			f.end = f.starts[n+1]
		}
		if err := f.Read(f.store, f.set, n); err != nil {
			f.end = 0
			return true, err
		}
	}
	for f.Graph.Number < number-1 {
		f.skip()
	}
	f.Next()
	return turned, nil
}

// skip passes over the next graph without decoding it.
func (b *Block) skip() {
	b.Graph.Number++
	vertices := b.rest.Int()
	b.skipNumbers(vertices)
	b.skipNumbers(3 * b.rest.Int())
	if b.rest.Int() == idsListed {
		for range vertices {
			b.rest.Text()
		}
	}
}

// skipNumbers counts the bytes that end a varint, eight at a time.
func (b *Block) skipNumbers(n int) {
	const continued = 0x8080808080808080
	rest := b.data[b.rest.Offset():]
	for ; n >= 8; rest = rest[8:] {
		n -= 8 - bits.OnesCount64(binary.LittleEndian.Uint64(rest)&continued)
	}
	for ; n > 0; rest = rest[1:] {
		n -= 1 - int(rest[0]>>7)
	}
	b.rest.Take(len(b.data) - len(rest) - b.rest.Offset())
}

// RingEdges returns the edges that lie on a cycle.
func (g *Numbered) RingEdges(f *rings.Finder) bitset.Set {
	return f.Edges(len(g.Vertices), len(g.Edges), func(e int) (from, to uint32) { return g.Edges[e].From, g.Edges[e].To })
}
