package features

import (
	"cmp"
	"context"
	"io"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/wire"
	"github.com/gravel/gravel/internal/job/dataset"
	"github.com/gravel/gravel/internal/match"
	"github.com/gravel/gravel/internal/write/patterns"
)

const plansShare = 40

// embedder finds the instances of the patterns that the table says a graph holds.
type embedder struct {
	ctx        context.Context
	out        *buffer
	most       int
	wholeRings bool
	searcher   *match.Searcher

	patterns *dataset.Finder
	ids      dataset.Names
	// Plans and their labels are dropped together when they outgrow room.
	labels      *match.Labels
	plans       map[int]namedPlan
	bytes, room int

	graphs   *dataset.Finder
	table    []uint32
	numbered dataset.Numbered
	// loaded says that the searcher has the graph, with all labels so far.
	loaded bool
	// opening starts each line of the graph, and vertices holds its ids as JSON.
	opening  []byte
	vertices [][]byte
}

type namedPlan struct {
	*match.Plan
	id []byte
}

// WriteEmbeddings writes a line of JSON for each instance, by graph and then by
// pattern. Unless most is 0, it stops at that many lines for each pair of them.
func (m Matrix) WriteEmbeddings(ctx context.Context, w io.Writer, most int) error {
	graphStarts, graphsErr := m.Set.Starts(m.Store)
	patternStarts, err := m.Table.Patterns.Starts(m.Store)
	if err := cmp.Or(graphsErr, err); err != nil {
		return err
	}
	e := &embedder{
		ctx: ctx, out: &buffer{to: w}, most: most, searcher: match.NewSearcher(ctx), room: m.Budget.Share(plansShare),
		patterns: m.Table.Patterns.Finder(m.Store, patternStarts), ids: m.Table.Patterns.Names(m.Store, m.Budget.Share(10)),
		graphs: m.Set.Finder(m.Store, graphStarts),
	}
	e.wholeRings = m.Table.WholeRings
	e.searcher.MarkRings(e.wholeRings)
	return m.eachRow(ctx, e.out, func(graph int, names dataset.Names, r *rows) error {
		if err := e.turnTo(graph, names); err != nil {
			return err
		}
		return r.next(ctx, e.write)
	})
}

func (e *embedder) turnTo(graph int, names dataset.Names) error {
	turned, findErr := e.graphs.Find(graph)
	id, err := names.ID(graph)
	if err := cmp.Or(findErr, err); err != nil {
		return err
	}
	if e.loaded = false; turned {
		e.table = e.table[:0]
	}
	e.opening = append(patterns.AppendJSONText(append(e.opening[:0], `{"graph":`...), id), `,"pattern":`...)
	e.vertices = wire.Resize(e.vertices, len(e.graphs.Graph.Vertices))
	for v, id := range e.graphs.VertexIDs(nil) {
		e.vertices[v] = patterns.AppendJSONText(e.vertices[v][:0], id)
	}
	return nil
}

func (e *embedder) write(pattern int, _ []byte) error {
	plan, err := e.plan(pattern)
	if err != nil {
		return err
	}
	e.load()
	lines := 0
	e.searcher.Each(plan.Plan, func(vertices []int, instances match.Count) bool {
		b := append(append(append(e.out.bytes, e.opening...), plan.id...), `,"vertices":[`...)
		for i, v := range vertices {
			if i > 0 {
				b = append(b, ',')
			}
			b = append(b, e.vertices[v]...)
		}
		if b = append(b, ']'); !instances.IsOne() {
			b = instances.Append(append(b, `,"instances":`...))
		}
		b = append(b, "}\n"...)
		e.out.bytes = b
		lines, err = lines+1, e.out.spill()
		return err == nil && lines != e.most
	})
	return cmp.Or(err, e.ctx.Err())
}

func (e *embedder) load() {
	if e.loaded {
		return
	}
	if len(e.table) == 0 {
		e.table = e.labels.Table(e.table, &e.graphs.Block)
	}
	g := &e.graphs.Graph
	e.numbered = dataset.Numbered{Vertices: append(e.numbered.Vertices[:0], g.Vertices...), Edges: append(e.numbered.Edges[:0], g.Edges...)}
	match.Translate(&e.numbered, e.table)
	e.searcher.Load(&e.numbered)
	e.loaded = true
}

func (e *embedder) plan(pattern int) (namedPlan, error) {
	if plan, cached := e.plans[pattern]; cached {
		return plan, nil
	}
	_, findErr := e.patterns.Find(pattern)
	id, err := e.ids.ID(pattern)
	if err := cmp.Or(findErr, err); err != nil {
		return namedPlan{}, err
	}
	if e.labels == nil || e.bytes+e.labels.Bytes() > e.room {
		e.labels, e.plans, e.bytes = &match.Labels{WholeRings: e.wholeRings}, map[int]namedPlan{}, 0
	}
	var g graph.Graph
	e.patterns.Text(&g)
	before := e.labels.Bytes()
	plan := namedPlan{e.labels.Plan(&g, nil), patterns.AppendJSONText(nil, id)}
	if e.labels.Bytes() != before {
		e.loaded, e.table = false, e.table[:0]
	}
	e.plans[pattern], e.bytes = plan, e.bytes+plan.Bytes()+len(plan.id)
	return plan, nil
}
