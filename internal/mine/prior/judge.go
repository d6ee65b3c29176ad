package prior

import (
	"slices"

	"github.com/gravel/gravel/canon"
	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/mine/lattice"
)

// Judge decides, for one goroutine, which extensions may be frequent in the old
// and the added graphs together. It never turns a frequent one away.
type Judge struct {
	Reader
	// Support is what patterns need now.
	Support   int
	Survivors lattice.Survivors
	// Kept reports whether an edge type at a vertex label was counted at all.
	Kept func(near graph.Label, x lattice.Extension) bool

	shape       graph.Shape
	pruner      lattice.Pruner
	old, parent []lattice.Counted
}

// Weigh takes a pattern with the exact counts of its extensions in the added
// graphs, in order. inFull reports whether an extension that is not listed was
// looked for, and so does not occur there. Weigh appends to exact those whose
// support in all graphs is known, and to hopeful those that may be frequent, with
// the most support that they can have.
func (j *Judge) Weigh(label []byte, added []lattice.Counted, inFull func(lattice.Extension) bool, exact, hopeful []lattice.Counted) (_, _ []lattice.Counted) {
	canon.Decode(label, &j.shape)
	j.old = lattice.ReadCounted(j.old[:0], j.Find(label).Extensions)
	for _, x := range j.old {
		if count, listed := supportOf(added, x.Extension); listed || inFull(x.Extension) && j.kept(x.Extension) {
			x.Support += count
			if exact = append(exact, x); int(x.Support) >= j.Support {
				hopeful = append(hopeful, x)
			}
		}
	}
	for _, x := range added {
		if _, known := supportOf(j.old, x.Extension); known {
			continue
		}
		old, known, possible := j.askOtherParents(x.Extension)
		if x.Support += old; known {
			exact = append(exact, x)
		}
		if possible && int(x.Support) >= j.Support {
			hopeful = append(hopeful, x)
		}
	}
	return exact, hopeful
}

func supportOf(list []lattice.Counted, x lattice.Extension) (uint32, bool) {
	at, found := slices.BinarySearchFunc(list, x, lattice.Counted.Compare)
	if !found {
		return 0, false
	}
	return list[at].Support, true
}

func (j *Judge) kept(x lattice.Extension) bool {
	near := j.shape.Vertices[x.From]
	switch {
	case x.IsLeaf():
		return j.Kept(near, lattice.Leaf(0, x.Kind))
	case x.From == x.To:
		return j.Kept(near, lattice.Closing(0, 0, x.Kind))
	}
	return j.Kept(near, lattice.Leaf(0, x.Kind.To(j.shape.Vertices[x.To])))
}

// askOtherParents returns the most old graphs that can hold a child which the
// pattern has no count for, and whether that is exact. Its other parents may know,
// or be infrequent themselves, which makes it impossible. That keeps a handful of
// added graphs from being mined at a support of one.
func (j *Judge) askOtherParents(x lattice.Extension) (old uint32, known, possible bool) {
	x.Apply(&j.shape)
	defer x.Undo(&j.shape)
	complete := true
	for label, via := range j.pruner.Parents(&j.shape) {
		if !j.Survivors.MayHave(label) {
			return 0, false, false
		}
		parent := j.Find(label)
		j.parent, complete = lattice.ReadCounted(j.parent[:0], parent.Extensions), complete && parent.Complete
		if old, known := supportOf(j.parent, via); known {
			return old, true, true
		}
	}
	if complete {
		return 0, true, true
	}
	return uint32(j.Run.Support) - 1, false, true
}
