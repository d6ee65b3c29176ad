package compress

import (
	"bytes"
	"cmp"
	"context"
	"slices"

	"github.com/gravel/gravel/canon"
	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/parallel"
	"github.com/gravel/gravel/internal/base/wire"
	"github.com/gravel/gravel/internal/mine/lattice"
)

// parent is a member of the beam, unpacked.
type parent struct {
	shape      graph.Shape
	symmetries canon.Group
	whole      bool
}

func newParent(sub substructure) *parent {
	p := &parent{whole: sub.Whole}
	canon.Decode(sub.Label, &p.shape)
	form := new(canon.Labeller).Form(&p.shape)
	// The shape is in canonical order already, so the symmetries apply as they are.
	p.symmetries = form.Symmetries
	return p
}

// parent returns a member of the beam or, at the first level, a single vertex.
func (s *searcher) parent(number uint32) *parent {
	if s.Edges == 0 {
		return &parent{shape: graph.Shape{Vertices: []graph.Label{graph.Label(number)}}, whole: !s.inexact()}
	}
	return s.parents[number]
}

// extend sets child to the parent with one more edge.
func (p *parent) extend(x lattice.Extension, child *graph.Shape) {
	child.Vertices = append(child.Vertices[:0], p.shape.Vertices...)
	child.Edges = append(append(child.Edges[:0], p.shape.Edges...), x.Link(len(child.Vertices)))
	if x.IsLeaf() {
		child.Vertices = append(child.Vertices, x.Kind.Far())
	}
}

type labelledOffer struct {
	offer
	label []byte
}

// candidates returns the children that the level's offers give, each valued at
// its bound, the highest first.
func (s *searcher) candidates(ctx context.Context) ([]substructure, error) {
	offers, err := s.labelOffers(ctx)
	if err != nil {
		return nil, err
	}
	slices.SortFunc(offers, func(a, b labelledOffer) int { return cmp.Or(bytes.Compare(a.label, b.label), a.compare(b.source)) })
	var candidates []substructure
	var shape graph.Shape
	for len(offers) > 0 {
		n := 1
		for n < len(offers) && bytes.Equal(offers[n].label, offers[0].label) {
			n++
		}
		sub, bound := s.unite(offers[:n])
		canon.Decode(sub.Label, &shape)
		sub.Tallies[positive] = tally{
			Instances: bound, Graphs: min(bound, s.forest.Sides[positive].Graphs),
			Vertices: bound * len(shape.Vertices), Edges: bound * len(shape.Edges),
		}
		sub.Value = s.estimate(&shape, sub.Tallies)
		candidates, offers = append(candidates, sub), offers[n:]
	}
	slices.SortFunc(candidates, s.compare)
	return candidates, nil
}

func (s *searcher) labelOffers(ctx context.Context) ([]labelledOffer, error) {
	var offers []labelledOffer
	for in := wire.NewReader(s.Level.Offers); in.More(); {
		o := offer{source{in.Uint32(), lattice.ReadExtension(&in)}, in.Int()}
		shape := &s.parent(o.Parent).shape
		if max(degree(shape, o.Extension.From), degree(shape, o.Extension.To)) >= s.HubLimit {
			s.work.Crowded = true
			continue
		}
		offers = append(offers, labelledOffer{offer: o})
	}
	return offers, parallel.Each(ctx, len(s.workers), func(ctx context.Context, worker int) error {
		var child graph.Shape
		var labeller canon.Labeller
		for i := worker; i < len(offers) && ctx.Err() == nil; i += len(s.workers) {
			s.parent(offers[i].Parent).extend(offers[i].Extension, &child)
			offers[i].label = slices.Clone(labeller.Form(&child).Label)
		}
		return ctx.Err()
	})
}

// unite returns the child that some offers share, and a bound on its instances.
// A parent with all its instances gives all of the child's, so it needs no other.
func (s *searcher) unite(offers []labelledOffer) (sub substructure, bound int) {
	sub = substructure{Label: offers[0].label, Edges: s.Edges + 1}
	for _, o := range offers {
		switch whole := s.parent(o.Parent).whole; {
		case whole && (!sub.Whole || o.count < bound):
			sub.Whole, sub.Sources, bound = true, []source{o.source}, o.count
		case !sub.Whole:
			sub.Sources, bound = append(sub.Sources, o.source), bound+o.count
		}
	}
	return sub, bound
}

// probe is a child made ready for finding its instances.
type probe struct {
	shape graph.Shape
	// routes is in the order of the parents.
	routes []route
}

// route turns an instance of a parent into one of the child.
type route struct {
	source
	// place gives the child's position for each of the parent's, and last for the
	// new vertex, if there is one.
	place []uint16
}

func (s *searcher) newProbes(subs []substructure) []*probe {
	probes := make([]*probe, len(subs))
	var labeller canon.Labeller
	var classes lattice.Classes
	var child graph.Shape
	for i, sub := range subs {
		p := &probe{}
		canon.Decode(sub.Label, &p.shape)
		for _, from := range sub.Sources {
			parent := s.parent(from.Parent)
			parent.extend(from.Extension, &child)
			places := [][]uint16{slices.Clone(labeller.Form(&child).Position)}
			classes.Reset(parent.symmetries, len(parent.shape.Vertices))
			members := classes.Members(from.Extension, func(earlier int, symmetry []uint16) {
				place := slices.Clone(places[earlier])
				for at, image := range symmetry {
					place[image] = places[earlier][at]
				}
				places = append(places, place)
			})
			for m, x := range members {
				p.routes = append(p.routes, route{source{from.Parent, x}, places[m]})
			}
		}
		probes[i] = p
	}
	return probes
}

// routesFrom returns the routes that start at one parent.
func (p *probe) routesFrom(parent uint32) []route {
	byParent := func(r route, parent uint32) int { return cmp.Compare(r.Parent, parent) }
	from, _ := slices.BinarySearchFunc(p.routes, parent, byParent)
	to, _ := slices.BinarySearchFunc(p.routes, parent+1, byParent)
	return p.routes[from:to]
}

func (p *probe) size() int { return len(p.shape.Vertices) + len(p.shape.Edges) }
