package pipeline

import (
	"context"
	"iter"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/budget"
	"github.com/gravel/gravel/internal/base/wire"
	"github.com/gravel/gravel/internal/read"
)

// handBytes is the size at which a record of graphs ends, before it is compressed.
// A sorter holds one from each of the runs that it merges.
const handBytes = 64 * budget.KiB

// hand is some consecutive graphs of a part.
type hand struct {
	first  int
	graphs []byte
}

// spread deals a chunk's graphs to the parts, and sends their names to write.
func spread(c chunk, p plan, toPart func(int, record), write func(record)) error {
	if len(p.Census.Refusal) > 0 {
		return nil
	}
	graphs, err := expand(c.Graphs)
	if err != nil {
		return err
	}
	hands := make([]hand, p.Parts)
	send := func(part int) {
		if h := &hands[part]; len(h.graphs) > 0 {
			toPart(part, record{kindGraphs, numberKey(h.first), compress(h.graphs)})
			h.graphs = nil
		}
	}
	first := p.Graphs[c.Unit] + c.First
	for in, number := wire.NewReader(graphs), first; in.More(); number++ {
		part, place := p.locate(number)
		h := &hands[part]
		if len(h.graphs) == 0 {
			h.first = place
		}
		if h.graphs = wire.AppendText(h.graphs, in.Text()); len(h.graphs) >= handBytes {
			send(part)
		}
	}
	for part := range hands {
		send(part)
	}
	if !p.Lists {
		return nil
	}
	return sendNames(c, first, p.Molecules[c.Unit], write)
}

func sendNames(c chunk, first, molecules int, write func(record)) error {
	names, err := expand(c.Names)
	if err != nil {
		return err
	}
	var placed []byte
	for in, number := wire.NewReader(names), first; in.More(); {
		placed = wire.AppendText(wire.AppendText(placed, read.PlaceID(string(in.Text()), molecules)), in.Text())
		if number++; len(placed) >= handBytes || !in.More() {
			write(record{kindNames, numberKey(first), compress(placed)})
			first, placed = number, placed[:0]
		}
	}
	return nil
}

// graphs yields a part's graphs in order. They have no ids, so the engine names
// each by its place.
func (d *scratch) graphs(ctx context.Context) iter.Seq2[*graph.Graph, error] {
	return func(yield func(*graph.Graph, error) bool) {
		var g graph.Graph
		for r, err := range d.records(ctx, kindGraphs) {
			if err == nil {
				r.Value, err = expand(r.Value)
			}
			if err != nil {
				yield(nil, err)
				return
			}
			for in := wire.NewReader(r.Value); in.More(); {
				if !yield(readGraph(in.Text(), &g), nil) {
					return
				}
			}
		}
	}
}
