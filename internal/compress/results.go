package compress

import (
	"cmp"
	"context"
	"iter"
	"slices"

	"github.com/gravel/gravel/canon"
	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/column"
	"github.com/gravel/gravel/internal/base/fault"
	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/base/stream"
	"github.com/gravel/gravel/internal/job/dataset"
	"github.com/gravel/gravel/internal/job/workspace"
)

// Summary, Substructure and Instance have the fields of the root package's types,
// which document them.
type (
	// Summary describes a finished run.
	Summary struct {
		Graphs, Vertices, Edges, Negative, Skipped int
		Metric                                     string
		Iterations, VerticesLeft, EdgesLeft        int
		Crowded, Capped, Partial                   bool
		Stopped                                    error
	}
	// Substructure is one of the best of an iteration.
	Substructure struct {
		graph.Pattern
		Iteration, Rank                               int
		Name                                          string
		Value                                         float64
		Instances, NegativeInstances, NegativeSupport int
	}
	// Instance is a counted occurrence of a substructure.
	Instance struct {
		Graph    string   `json:"graph"`
		Vertices []string `json:"vertices"`
		Negative bool     `json:"negative,omitempty"`
		Edits    int      `json:"edits,omitempty"`
	}
)

// Results reads a finished run. It is not safe for concurrent use.
type Results struct {
	Space  *workspace.Workspace
	state  *State
	store  kv.Store
	labels *column.Reader
	names  dataset.Names
	// block is the one whose instances were last spelled.
	block blockIDs
	// iterations ends with the best so far of an unfinished one, which has no name.
	iterations []iteration
	stopped    error
}

func newResults(t *workspace.Task, s *State, stopped error) *Results {
	r := &Results{
		Space: t.Space, state: s, store: t.Store, iterations: s.Work.Iterations, stopped: stopped,
		labels: column.NewReader(t.Store, s.Census.Labels, t.Budget.Share(25)), names: s.Set.Names(t.Store, t.Budget.Share(5)),
	}
	if open := s.Work.Search; open != nil && len(open.Leaders) > 0 {
		r.iterations = append(slices.Clip(r.iterations), iteration{Best: open.Leaders})
	}
	return r
}

// Summary sums up the run.
func (r *Results) Summary() Summary {
	set, w := &r.state.Set, r.state.Work
	left := w.Forest.total()
	return Summary{
		Graphs: set.Graphs, Vertices: set.Vertices, Edges: set.Edges, Negative: w.Forest.Sides[negative].Graphs, Skipped: set.Notes.Skipped,
		Metric: r.state.Settings.Metric, Iterations: len(w.Iterations), VerticesLeft: left.Vertices, EdgesLeft: left.Edges,
		Crowded: w.Crowded, Capped: w.Capped, Partial: !r.state.Finished || r.stopped != nil, Stopped: r.stopped,
	}
}

// text spells a label, and leaves the first error in failure.
func (r *Results) text(label graph.Label, failure *error) string {
	if added := int(label) - r.state.Census.Labels.Len; added >= 0 {
		return r.state.Work.Iterations[added].Name
	}
	text, err := r.labels.At(int(label))
	*failure = cmp.Or(*failure, err)
	return text
}

// Substructures returns the best of each iteration, by iteration and rank.
func (r *Results) Substructures() (all []Substructure, err error) {
	var shape graph.Shape
	for i, it := range r.iterations {
		for rank, sub := range it.Best {
			pro, contra := sub.Tallies[positive], sub.Tallies[negative]
			found := Substructure{
				Pattern: graph.Pattern{ID: len(all), Support: pro.Graphs}, Iteration: i + 1, Rank: rank + 1, Value: sub.Value,
				Instances: pro.Instances, NegativeInstances: contra.Instances, NegativeSupport: contra.Graphs,
			}
			if rank == 0 {
				found.Name = it.Name
			}
			canon.Decode(sub.Label, &shape)
			for _, label := range shape.Vertices {
				found.Vertices = append(found.Vertices, r.text(label, &err))
			}
			for _, e := range shape.Edges {
				found.Edges = append(found.Edges, graph.Edge{From: int(e.From), To: int(e.To), Label: r.text(e.Label, &err), Directed: e.Directed})
			}
			all = append(all, found)
		}
	}
	return all, err
}

// Instances yields the counted instances of the substructure at an iteration and
// a rank.
func (r *Results) Instances(ctx context.Context, iteration, rank int) iter.Seq2[Instance, error] {
	return stream.Of(func(visit func(Instance) error) (err error) {
		done := r.iterations
		if iteration < 1 || iteration > len(done) || rank < 1 || rank > len(done[iteration-1].Best) {
			return fault.New(fault.ErrOption, "iteration %d has no substructure of rank %d", iteration, rank)
		}
		sub := &done[iteration-1].Best[rank-1]
		reader := tableReader{store: r.store}
		for n := 0; n < r.state.Set.Blocks.Len() && err == nil; n++ {
			err = reader.each(ctx, sub.Listed, n, sub.Lane, func(in *instance) error {
				spelled, err := r.spell(n, in)
				if err != nil {
					return err
				}
				return visit(spelled)
			})
		}
		return err
	})
}

func (r *Results) spell(block int, in *instance) (Instance, error) {
	if err := r.block.turnTo(r.store, &r.state.Set, block); err != nil {
		return Instance{}, err
	}
	after, _ := slices.BinarySearch(r.block.ends, int(in.vertices[0])+1)
	id, idErr := r.names.ID(r.block.firstGraph + after)
	class, classErr := r.names.Class(r.block.firstGraph + after)
	spelled := Instance{Graph: id, Negative: r.state.Settings.sideOf(class) == negative, Edits: in.edits}
	for _, v := range in.vertices {
		spelled.Vertices = append(spelled.Vertices, r.block.ids[v])
	}
	return spelled, cmp.Or(idErr, classErr)
}

// blockIDs holds the input's ids for the vertices of one block.
type blockIDs struct {
	number, firstGraph int
	ids                []string
	// ends gives the end of each graph's ids.
	ends []int
}

func (b *blockIDs) turnTo(st kv.Store, set *dataset.Set, n int) error {
	if b.ends != nil && b.number == n {
		return nil
	}
	var block dataset.Block
	if err := block.Read(st, set, n); err != nil {
		return err
	}
	*b = blockIDs{number: n, firstGraph: block.Graph.Number + 1}
	for block.Next() {
		b.ids = append(b.ids, block.VertexIDs(nil)...)
		b.ends = append(b.ends, len(b.ids))
	}
	return nil
}

// Reduced yields the graphs after the last iteration. A vertex that stands for an
// instance has the id of that instance's first vertex.
func (r *Results) Reduced(ctx context.Context) iter.Seq2[*graph.Graph, error] {
	return func(yield func(*graph.Graph, error) bool) {
		var g graph.Graph
		// The caller's loop may list instances, which turns r.block.
		var block blockIDs
		for n := range r.state.Set.Blocks.Len() {
			err := cmp.Or(ctx.Err(), block.turnTo(r.store, &r.state.Set, n))
			p, readErr := r.state.Work.Forest.readPage(r.store, n)
			if err = cmp.Or(err, readErr); err != nil {
				yield(nil, err)
				return
			}
			var before size
			for _, s := range p.graphs {
				if err := r.spellGraph(p, &block, before, &g); err != nil {
					yield(nil, err)
					return
				}
				if !yield(&g, nil) {
					return
				}
				before = before.plus(size{1, s.vertices, s.edges})
			}
		}
	}
}

// spellGraph sets g to the graph of a page that follows those summed up in before.
func (r *Results) spellGraph(p *page, block *blockIDs, before size, g *graph.Graph) error {
	s := p.graphs[before.Graphs]
	g.Reset()
	var idErr, err error
	g.ID, idErr = r.names.ID(block.firstGraph + before.Graphs)
	g.Class, err = r.names.Class(block.firstGraph + before.Graphs)
	g.Vertices, g.Edges = slices.Grow(g.Vertices, s.vertices), slices.Grow(g.Edges, s.edges)
	var members []uint32
	for v := before.Vertices; v < before.Vertices+s.vertices; v++ {
		members = p.appendMembers(members[:0], uint32(v))
		g.Vertices = append(g.Vertices, graph.Vertex{ID: block.ids[members[0]], Label: r.text(p.labels[v], &err)})
	}
	for _, e := range p.edges[before.Edges : before.Edges+s.edges] {
		g.Edges = append(g.Edges, graph.Edge{
			From: int(e.From) - before.Vertices, To: int(e.To) - before.Vertices, Label: r.text(graph.Label(e.Label), &err), Directed: e.Directed,
		})
	}
	return cmp.Or(idErr, err)
}
