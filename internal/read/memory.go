package read

import (
	"context"
	"fmt"
	"iter"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/budget"
	"github.com/gravel/gravel/internal/base/fault"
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
func FromGraphs(graphs iter.Seq2[*graph.Graph, error], options Options) Source {
	return func(_ context.Context, env Env, emit func(Batch) error) error {
		var held []graph.Graph
		cost, number := 0, 0
		flush := func() error {
			batch := Batch{Cost: cost, Decode: decodeHeld(held, options)}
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
			if options.Direction != AsWritten {
				for i := range g.Edges {
					held[len(held)-1].Edges[i].Directed = options.Direction == Directed
				}
			}
			if cost += Cost(g); cost >= 8*batchSize {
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

func decodeHeld(held []graph.Graph, options Options) func(func(*graph.Graph) error) (Notes, error) {
	return func(visit func(*graph.Graph) error) (Notes, error) {
		out := sink{Options: options, visit: visit}
		for i := range held {
			if err := out.accept(&held[i]); err != nil {
				return Notes{}, err
			}
		}
		return Notes{}, nil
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
