package canon

import (
	"slices"
	"sync"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/wire"
)

// Repository remembers the patterns seen, so that each is labelled only once, as
// in Borgelt and Fiedler's "Graph Mining: Repository vs. Canonical Form". Shapes
// are hashed on their labels and degrees, and those that collide are told apart
// by an isomorphism test. Once it is full, new patterns are no longer remembered.
type Repository struct {
	mu   sync.RWMutex
	seen map[uint64]*remembered
	room int
}

type remembered struct {
	label      []byte
	symmetries Group
	next       *remembered
}

// NewRepository returns a repository of at most about room bytes.
func NewRepository(room int) *Repository {
	return &Repository{seen: map[uint64]*remembered{}, room: room}
}

// Labeller returns a labeller of connected shapes that asks the repository first.
// Its forms are those of any other, up to a symmetry in Position. Each goroutine
// needs its own.
func (r *Repository) Labeller() *Labeller {
	return &Labeller{recogniser: &recogniser{repository: r}}
}

// recogniser is one labeller's way into a repository.
type recogniser struct {
	repository *Repository
	matcher    matcher
	stored     graph.Shape
	degrees    []uint64
}

func (c *recogniser) form(l *Labeller, s *graph.Shape) Form {
	r, hash := c.repository, c.hash(s)
	r.mu.RLock()
	bin := r.seen[hash]
	r.mu.RUnlock()
	for ; bin != nil; bin = bin.next {
		Decode(bin.label, &c.stored)
		if position := c.matcher.match(s, &c.stored); position != nil {
			return Form{Label: bin.label, Position: position, Symmetries: bin.symmetries}
		}
	}
	form := l.search(s)
	cost := 128 + len(form.Label) + len(form.Symmetries)*(24+2*len(s.Vertices))
	r.mu.Lock()
	defer r.mu.Unlock()
	if cost <= r.room {
		entry := &remembered{label: slices.Clone(form.Label), next: r.seen[hash]}
		for _, symmetry := range form.Symmetries {
			entry.symmetries = append(entry.symmetries, slices.Clone(symmetry))
		}
		r.seen[hash], r.room = entry, r.room-cost
	}
	return form
}

// hash combines, for each vertex, its label and degree with those of its
// neighbours and the labels of the edges between.
func (c *recogniser) hash(s *graph.Shape) (hash uint64) {
	n := len(s.Vertices)
	c.degrees = wire.Resize(c.degrees, 2*n)
	own, around := c.degrees[:n], c.degrees[n:]
	for v, label := range s.Vertices {
		own[v], around[v] = uint64(label)<<32, 0
	}
	for _, e := range s.Edges {
		own[e.From]++
		own[e.To]++
	}
	for _, e := range s.Edges {
		kind := mix(uint64(e.Label) + 1)
		around[e.From] += mix(own[e.To] + kind + uint64(wire.Bit(e.Directed))<<16)
		around[e.To] += mix(own[e.From] + kind)
	}
	for v := range own {
		hash += mix(own[v] ^ around[v])
	}
	return hash
}
