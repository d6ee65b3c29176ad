package read

import (
	"context"
	"fmt"
	"iter"
	"slices"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/budget"
	"github.com/gravel/gravel/internal/base/fault"
	"github.com/gravel/gravel/internal/read/format"
)

// Cost returns the memory that g needs, by the measure of the budget.
func Cost(g *graph.Graph) int {
	text := len(g.ID) + len(g.Class)
	for _, v := range g.Vertices {
		text += len(v.ID) + len(v.Label)
	}
	for _, e := range g.Edges {
		text += len(e.Label)
	}
	return budget.GraphCost(1+len(g.Vertices)+len(g.Edges), text)
}

// FromGraphs returns a source of graphs that a program builds. Each is copied,
// so the program may reuse its memory.
func FromGraphs(graphs iter.Seq2[*graph.Graph, error], options format.Options) format.Source {
	return func(_ context.Context, env format.Env, emit func(format.Batch) error) error {
		var held []graph.Graph
		cost, number := 0, 0
		flush := func() error {
			batch := format.Batch{Cost: cost, Decode: decodeHeld(held, options)}
			held, cost = nil, 0
			return emit(batch)
		}
		for g, err := range graphs {
			if err != nil {
				return err
			}
			if err := checkGraph(g, number, env.Budget); err != nil {
				return err
			}
			number++
			held = append(held, clone(g))
			if options.Direction != graph.AsWritten {
				for i := range g.Edges {
					held[len(held)-1].Edges[i].Directed = options.Direction == graph.Directed
				}
			}
			if cost += Cost(g); cost >= 8*format.BatchSize {
				if err := flush(); err != nil {
					return err
				}
			}
		}
		if len(held) == 0 {
			return nil
		}
		return flush()
	}
}

func decodeHeld(held []graph.Graph, options format.Options) func(func(*graph.Graph) error) (format.Notes, error) {
	return func(visit func(*graph.Graph) error) (format.Notes, error) {
		out := format.Sink{Options: options, Visit: visit}
		for i := range held {
			if err := out.Accept(&held[i]); err != nil {
				return format.Notes{}, err
			}
		}
		return format.Notes{}, nil
	}
}

func checkGraph(g *graph.Graph, number int, b budget.Budget) error {
	if g == nil {
		return fault.New(fault.ErrInput, "graph %d is nil", number)
	}
	for i, e := range g.Edges {
		if min(e.From, e.To) < 0 || max(e.From, e.To) >= len(g.Vertices) {
			return fault.New(fault.ErrInput, "graph %d: edge %d joins vertices %d and %d, but there are %d vertices", number, i, e.From, e.To, len(g.Vertices))
		}
	}
	return b.CheckGraph(fmt.Sprintf("graph %d", number), Cost(g))
}

// decodeAhead returns a batch of copies, unless a graph is too large to copy.
func decodeAhead(b format.Batch) (format.Batch, error) {
	if b.Cost > 8*format.BatchCost {
		return b, nil
	}
	var held []graph.Graph
	notes, err := b.Decode(func(g *graph.Graph) error {
		held = append(held, clone(g))
		return nil
	})
	b.Decode = func(visit func(*graph.Graph) error) (format.Notes, error) {
		_, err := decodeHeld(held, format.Options{})(visit)
		return notes, err
	}
	return b, err
}

func clone(g *graph.Graph) graph.Graph {
	return graph.Graph{ID: g.ID, Class: g.Class, Vertices: slices.Clone(g.Vertices), Edges: slices.Clone(g.Edges)}
}
