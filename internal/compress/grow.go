package compress

import (
	"cmp"
	"context"
	"iter"
	"slices"

	"github.com/gravel/gravel/dedup"
	"github.com/gravel/gravel/internal/base/wire"
)

// grow is the last step of a level. It writes the instances of the children that
// go on in the beam, and of those that are among the best so far.
func (s *searcher) grow(ctx context.Context) error {
	l, v := s.Level, s.verdict()
	lanes := max(v.beam, v.listed)
	probes := s.newProbes(l.Top[:lanes])
	return s.sweep(ctx, lanes, func(ctx context.Context, worker, first int, units iter.Seq[int]) error {
		g := grower{worker: s.workers[worker], verdict: v}
		for _, w := range []*tableWriter{&g.table, &g.chosen, &g.counted} {
			w.run = s.Store.NewWriter()
			defer w.run.Discard()
		}
		err := g.each(units, lanes, func(unit, lane int) error {
			g.unit = unit
			return g.growLane(ctx, lane, probes[lane])
		})
		if err != nil {
			return err
		}
		return cmp.Or(g.table.finish(&l.Table, first), g.chosen.finish(&l.Chosen, first), g.counted.finish(&l.Listed, first))
	}, nil)
}

// grower writes one stretch of a level's tables.
type grower struct {
	*worker
	verdict
	unit                   int
	table, chosen, counted tableWriter
	spelled                instance
}

func (g *grower) growLane(ctx context.Context, lane int, p *probe) error {
	var merger *dedup.Merger
	if lane < g.beam && !g.inexact() {
		merger = dedup.NewMerger(g.Store, g.room)
	}
	// The disjoint instances are always kept, however crowded their vertices are.
	_, err := g.disjoint(ctx, p, func(in *instance) (err error) {
		if merger != nil {
			err = merger.Add(in.edges, in.vertices)
		} else if lane < g.beam {
			err = g.keepComplete(in)
		}
		if lane == 0 && g.leads {
			err = cmp.Or(err, g.chosen.add(g.unit, in))
		}
		if lane < g.listed && !g.Overlap {
			err = cmp.Or(err, g.list(in))
		}
		return err
	})
	switch {
	case err != nil:
	case merger != nil:
		err = g.keepOverlapping(ctx, lane, p, merger)
	case lane < g.beam:
		// What is too far from this substructure may be close enough to its child.
		g.pickers[0].visit = g.keepComplete
		err = g.newMatcher(p).pick(ctx, &g.pickers[0], g.allowance(p.size())+1, g.allowance(p.size()+2))
	}
	if err == nil && lane < g.listed && g.Overlap {
		_, err = g.distinct(ctx, p, g.list)
	}
	return err
}

// list writes an instance by the input's vertices, which outlast the page.
func (g *grower) list(in *instance) error {
	g.spelled.vertices, g.spelled.edits = g.host.appendMembers(g.spelled.vertices[:0], in.vertices...), in.edits
	return g.counted.add(g.unit, &g.spelled)
}

// keepComplete puts an inexact instance in the table, if it has every position.
func (g *grower) keepComplete(in *instance) error {
	if slices.Contains(in.vertices, absent) {
		return nil
	}
	return g.table.add(g.unit, in)
}

// keepOverlapping adds a child's other instances to its disjoint ones, and puts
// one of each set of pseudo-duplicates in the table. A vertex takes part in at
// most HubLimit, which keeps the table linear in the size of the graph.
func (g *grower) keepOverlapping(ctx context.Context, lane int, p *probe, merger *dedup.Merger) error {
	g.load = wire.Resize(g.load, len(g.host.labels))
	clear(g.load)
	whole := true
	full := func(v uint32) bool { return int(g.load[v]) >= g.HubLimit }
	err := g.eachParent(ctx, []*probe{p}, func(_ int, in *instance, routes []route) error {
		for i := range routes {
			for a := range g.host.extensions(in, &routes[i]) {
				if slices.ContainsFunc(in.vertices, full) {
					whole = false
					return nil
				}
				if full(a.to) {
					whole = false
					continue
				}
				child := g.grown(in, &routes[i], a)
				for _, v := range child.vertices {
					g.load[v]++
				}
				if err := merger.Add(child.edges, child.vertices); err != nil {
					return err
				}
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	if !whole {
		g.noteHubLimit()
		g.mu.Lock()
		g.Level.Top[lane].Whole = false
		g.mu.Unlock()
	}
	var kept instance
	return merger.Drain(ctx, func(edges, vertices []uint32) error {
		kept.vertices, kept.edges = vertices, edges
		return g.table.add(g.unit, &kept)
	})
}
