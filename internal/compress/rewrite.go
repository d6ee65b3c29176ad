package compress

import (
	"cmp"
	"context"
	"iter"
	"slices"
	"sync"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/budget"
	"github.com/gravel/gravel/internal/job"
	"github.com/gravel/gravel/internal/job/dataset"
	"github.com/gravel/gravel/internal/mine/census"
)

// pageMaker returns the next form of page n. Each goroutine has its own.
type pageMaker func(ctx context.Context, n int) (*page, error)

// rewrite replaces the forest by the pages that the makers return.
func (r *runner) rewrite(ctx context.Context, newMaker func() pageMaker) error {
	pages := r.Set.Blocks.Len()
	if r.Work.Rewrite == nil {
		r.Work.Rewrite = &rewrite{Pending: job.All(pages)}
	}
	pass := r.Work.Rewrite
	var mu sync.Mutex
	err := r.job.Sweep(ctx, job.Sweep{
		Pending: &pass.Pending, Total: pages, Workers: r.job.Budget.Fit(60, 2*budget.MiB+r.Set.LargestCost),
		Work: func(ctx context.Context, _, first int, numbers iter.Seq[int]) error {
			w, makePage := r.job.Store.NewWriter(), newMaker()
			defer w.Discard()
			for n := range numbers {
				p, err := makePage(ctx, n)
				if err != nil {
					return err
				}
				profiles := r.profiles(p)
				mu.Lock()
				pass.Next.include(p)
				for side := range retired {
					pass.Next.Profiles[side].add(profiles[side])
				}
				mu.Unlock()
				if err := w.Append(p.encode()); err != nil {
					return err
				}
			}
			return pass.Pages.Finish(first, w)
		},
	})
	if err == nil {
		pass.Next.Pages = pass.Pages.Blocks
		r.Work.Forest, r.Work.Rewrite = &pass.Next, nil
	}
	return err
}

func (r *runner) profiles(p *page) (profiles [retired]profile) {
	if r.Settings.Metric != MDL {
		return profiles
	}
	var whole contraction
	whole.reset(len(p.labels), len(p.edges))
	return whole.profiles(newHost(p, 0))
}

// prepare writes the first forest: the input with its labels numbered.
func (r *runner) prepare(ctx context.Context) error {
	// At a support of 1 every edge passes, so the sieve needs no room.
	sieve, err := r.Census.Sieve(r.job.Store, &r.Set)
	if err != nil {
		return err
	}
	return r.rewrite(ctx, func() pageMaker {
		names := r.Set.Names(r.job.Store, 64*budget.KiB)
		return func(_ context.Context, n int) (*page, error) {
			p := &page{}
			var classErr error
			err := sieve.Reader()(n, func(g *census.Sifted) {
				class, err := names.Class(g.Number)
				classErr = cmp.Or(classErr, err)
				p.add(g, r.Settings.sideOf(class))
			})
			return p, cmp.Or(err, classErr)
		}
	})
}

func (p *page) add(g *census.Sifted, side side) {
	first := uint32(len(p.labels))
	p.graphs = append(p.graphs, span{len(g.Vertices), len(g.Edges), side})
	p.labels, p.edges = append(p.labels, g.Vertices...), slices.Grow(p.edges, len(g.Edges))
	for _, e := range g.Edges {
		p.edges = append(p.edges, dataset.Edge{From: first + e.From, To: first + e.To, Label: uint32(e.Kind.Label()), Directed: e.Kind.Directed()})
	}
}

// reduce replaces each chosen instance of the best substructure by one vertex.
func (r *runner) reduce(ctx context.Context) error {
	covering, label := r.Settings.Metric == SetCover, graph.Label(r.labels())
	return r.rewrite(ctx, func() pageMaker {
		reader := tableReader{store: r.job.Store}
		var marked contraction
		return func(ctx context.Context, n int) (*page, error) {
			p, err := r.Work.Forest.readPage(r.job.Store, n)
			if err != nil {
				return nil, err
			}
			marked.reset(len(p.labels), len(p.edges))
			if err := reader.each(ctx, r.Work.Search.Chosen, n, 0, marked.add); err != nil {
				return nil, err
			}
			if covering {
				marked.spareNegatives(p)
			}
			return marked.apply(p, label, covering), nil
		}
	})
}

// spareNegatives unmarks the instances in negative examples, which later rules
// must still be tried on in full.
func (c *contraction) spareNegatives(p *page) {
	vertex, edge := 0, 0
	for _, g := range p.graphs {
		if g.side == negative {
			for v := range g.vertices {
				c.instanceOf[vertex+v] = absent
			}
			for e := range g.edges {
				c.inside.Remove(uint32(edge + e))
			}
		}
		vertex, edge = vertex+g.vertices, edge+g.edges
	}
}

// apply returns the contracted page, which takes over the memory of p's edges. An
// edge that joins two vertices of an instance, but is not part of it, becomes a
// loop. With retire, the graphs that change are no longer searched.
func (c *contraction) apply(p *page, label graph.Label, retire bool) *page {
	next := &page{edges: p.edges[:0], firstMember: []uint32{0}}
	renumbered := make([]uint32, len(p.labels))
	vertex, edge := uint32(0), uint32(0)
	for _, g := range p.graphs {
		vertices, edges := len(next.labels), len(next.edges)
		for end := vertex + uint32(g.vertices); vertex < end; vertex++ {
			group, own := []uint32{vertex}, p.labels[vertex]
			if i := c.instanceOf[vertex]; i != absent {
				group, own = c.of(i), label
			}
			if group[0] == vertex {
				for _, v := range group {
					renumbered[v] = uint32(len(next.labels))
				}
				next.labels, next.members = append(next.labels, own), p.appendMembers(next.members, group...)
				next.firstMember = append(next.firstMember, uint32(len(next.members)))
			}
		}
		for end := edge + uint32(g.edges); edge < end; edge++ {
			if e := p.edges[edge]; !c.inside.Has(edge) {
				e.From, e.To = renumbered[e.From], renumbered[e.To]
				next.edges = append(next.edges, e)
			}
		}
		reduced := span{len(next.labels) - vertices, len(next.edges) - edges, g.side}
		if retire && reduced.edges < g.edges {
			reduced.side = retired
		}
		next.graphs = append(next.graphs, reduced)
	}
	return next
}
