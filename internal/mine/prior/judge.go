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
// looked for, and so does not occur there. Weigh appends to known those whose
// count in all graphs is as good as the old record's, and to hopeful those that may be
// frequent, with the most support that they can have.
func (j *Judge) Weigh(label []byte, added []lattice.Counted, inFull func(lattice.Extension) bool, known, hopeful []lattice.Counted) (_, _ []lattice.Counted) {
	canon.Decode(label, &j.shape)
	record := j.Find(label)
	j.old = lattice.ReadCounted(j.old[:0], record.Extensions)
	weigh := func(x lattice.Extension, count uint32, old bounds) {
		if old.most <= old.least+uint32(record.Uncounted) {
			known = append(known, lattice.Counted{Extension: x, Support: count + old.least})
		}
		if int(count+old.most) >= j.Support {
			hopeful = append(hopeful, lattice.Counted{Extension: x, Support: count + old.most})
		}
	}
	for _, x := range j.old {
		if count, listed := supportOf(added, x.Extension); listed || inFull(x.Extension) && j.kept(x.Extension) {
			weigh(x.Extension, count, j.boundsOf(x.Support, record.Uncounted))
		}
	}
	for _, x := range added {
		if _, listed := supportOf(j.old, x.Extension); listed {
			continue
		}
		if old, possible := j.askParents(x.Extension); possible {
			weigh(x.Extension, x.Support, old)
		}
	}
	return known, hopeful
}

// bounds encloses the number of old graphs that hold a child.
type bounds struct{ least, most uint32 }

// boundsOf interprets a count in an old record.
func (j *Judge) boundsOf(count uint32, uncounted int) bounds {
	return bounds{count, max(count, min(count+uint32(uncounted), uint32(j.Run.Support-1)))}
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

// askParents bounds a child that the pattern has no count for. Its other parents may have
// one, or be infrequent themselves, which makes it impossible. That keeps a handful of
// added graphs from being mined at a support of one.
func (j *Judge) askParents(x lattice.Extension) (old bounds, possible bool) {
	x.Apply(&j.shape)
	defer x.Undo(&j.shape)
	old, complete, uncounted := bounds{0, uint32(j.Run.Support - 1)}, true, j.Run.Support
	for label, via := range j.pruner.Parents(&j.shape) {
		if !j.Survivors.MayHave(label) {
			return old, false
		}
		parent := j.Find(label)
		j.parent, complete = lattice.ReadCounted(j.parent[:0], parent.Extensions), complete && parent.Complete
		count, listed := supportOf(j.parent, via)
		if !listed {
			uncounted = min(uncounted, parent.Uncounted)
			continue
		}
		told := j.boundsOf(count, parent.Uncounted)
		if told.least == told.most {
			return told, true
		}
		old = bounds{max(old.least, told.least), min(old.most, told.most)}
	}
	if complete {
		old.most = min(old.most, uint32(uncounted))
	}
	return old, true
}
