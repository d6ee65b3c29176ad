// Package generate makes seeded random graphs with planted patterns.
//
// A graph is a row of parts: planted instances, kernels, a ring if cycles are
// asked for, and single vertices. Random links join each part to earlier parts
// only, and are drawn in order. So no pair of vertices comes up twice, and no
// graph is ever held in memory.
package generate

import (
	"context"
	"math/rand/v2"

	"github.com/gravel/gravel/internal/write/graphs"
)

// Totals counts what was written.
type Totals struct{ Graphs, Vertices, Edges int }

// Generator makes the graphs of one [Spec].
type Generator struct {
	spec     Spec
	plants   []placement
	kernels  kernelPool
	numerals numerals
}

// New refuses a request that cannot be met.
func New(spec Spec) (*Generator, error) {
	spec = spec.withDefaults()
	if err := spec.check(); err != nil {
		return nil, err
	}
	g := &Generator{spec: spec, numerals: newNumerals()}
	r := newRand(spec.Seed, setupStream)
	g.kernels = newKernelPool(r, &g.spec)
	var err error
	g.plants, err = placePlants(r, &g.spec)
	return g, err
}

// Write writes the graphs and closes w. Now and then it calls progress, if that
// is not nil, with the finished share.
func (g *Generator) Write(ctx context.Context, w graphs.Writer, progress func(done float64)) (Totals, error) {
	var totals Totals
	var p plan
	e := emitter{spec: &g.spec, numerals: g.numerals, w: w, r: newRand(g.spec.Seed, graphStream), plan: &p}
	e.pause = func(written int) error {
		if progress != nil {
			progress((float64(totals.Graphs) + float64(written)/float64(p.vertices+p.edges)) / float64(g.spec.Graphs))
		}
		return ctx.Err()
	}
	for number := range g.spec.Graphs {
		if err := g.draw(e.r, number, &p); err != nil {
			return totals, err
		}
		if err := e.graph(number); err != nil {
			return totals, err
		}
		totals = Totals{totals.Graphs + 1, totals.Vertices + p.vertices, totals.Edges + p.edges}
	}
	return totals, w.Close()
}

// draw chooses the parts and the size of one graph.
func (g *Generator) draw(r *rand.Rand, number int, p *plan) error {
	p.reset(&g.spec)
	for i := range g.plants {
		p.add(g.plants[i].part, g.plants[i].copies(number))
	}
	if g.spec.Cycles {
		p.addRing(r)
	}
	if err := p.check(); err != nil {
		return err
	}
	p.drawSize(r)
	g.kernels.fill(r, p)
	p.settle()
	return nil
}
