package pipeline

import (
	"encoding/binary"
	"errors"
	"slices"
	"strings"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/budget"
	"github.com/gravel/gravel/internal/base/fault"
	"github.com/gravel/gravel/internal/base/wire"
	"github.com/gravel/gravel/internal/job/dataset"
)

// numberKey returns a key that sorts as the numbers do.
func numberKey(numbers ...int) (key []byte) {
	for _, n := range numbers {
		key = binary.BigEndian.AppendUint32(key, uint32(n))
	}
	return key
}

// appendGraph packs a graph without its ids and class. The engine spells equal
// patterns alike in every part, so this is also how a pattern is known.
func appendGraph(b []byte, g *graph.Graph, ignore dataset.Ignore) []byte {
	label := func(text string, ignored bool) string {
		if ignored {
			return ""
		}
		return text
	}
	b = wire.Append(wire.Append(b, len(g.Edges)), len(g.Vertices))
	for i := range g.Vertices {
		b = wire.AppendText(b, label(g.Vertices[i].Label, ignore.Vertex))
	}
	for i := range g.Edges {
		e := &g.Edges[i]
		b = wire.Append(wire.Append(b, e.From), e.To<<1|int(wire.Bit(e.Directed)))
		b = wire.AppendText(b, label(e.Label, ignore.Edge))
	}
	return b
}

// readGraph sets g to a packed graph, reusing its memory.
func readGraph(packed []byte, g *graph.Graph) *graph.Graph {
	in, all := wire.NewReader(packed), string(packed)
	label := func() string {
		size := len(in.Text())
		return all[in.Offset()-size : in.Offset()]
	}
	g.Edges = wire.Resize(g.Edges, in.Int())
	g.Vertices = wire.Resize(g.Vertices, in.Int())
	for v := range g.Vertices {
		g.Vertices[v] = graph.Vertex{Label: label()}
	}
	for i := range g.Edges {
		from, to := in.Int(), in.Int()
		g.Edges[i] = graph.Edge{From: from, To: to >> 1, Directed: to&1 == 1, Label: label()}
	}
	return g
}

// edgesOf returns the size of a packed graph.
func edgesOf(packed []byte) int {
	in := wire.NewReader(packed)
	return in.Int()
}

// refusal is an error that trying again cannot mend, in a form that can travel.
// It is empty for none.
type refusal []byte

var refusable = []error{fault.ErrInput, fault.ErrLimit, fault.ErrOption}

// refuse sorts an error into a refusal, or else a failure.
func refuse(err error) (refusal, error) {
	which := slices.IndexFunc(refusable, func(kind error) bool { return errors.Is(err, kind) })
	if which < 0 {
		return nil, err
	}
	message := err.Error()
	if errors.Is(err, fault.ErrLimit) && strings.Contains(message, "--memory") {
		message += " (not counting the " + budget.Size(beamCode+beamHeap) + " of --memory that go to Beam)"
	}
	return append(refusal{byte(which)}, message...), nil
}

func (r refusal) err() error {
	if len(r) == 0 {
		return nil
	}
	return fault.New(refusable[r[0]], "%s", r[1:])
}
