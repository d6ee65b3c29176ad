package count

import (
	"github.com/gravel/gravel/internal/base/wire"
	"github.com/gravel/gravel/internal/mine/lattice"
)

// auditor tells which counts of a child's extensions are exact. The kernel skips an
// extension that the parent shows to be infrequent, and if that is one of several
// in a class, the class's count falls short.
type auditor struct {
	family  *lattice.Family
	classes lattice.Classes
	// inherited gives the parent's position for each of the child's.
	inherited []uint16
}

func (a *auditor) reset(m member) {
	place := m.Routes[0].Place
	a.family, a.inherited = m.family, wire.Resize(a.inherited, len(place))
	a.classes.Reset(m.Symmetries, len(place))
	for v, at := range place {
		a.inherited[at] = uint16(v)
	}
}

// inFull reports whether the kernel looks for every extension in the class of x.
func (a *auditor) inFull(x lattice.Extension) bool {
	added := uint16(len(a.family.Vertices))
	for _, member := range a.classes.Members(x, nil) {
		if y := member.Move(a.inherited); y.From != added && y.To != added && a.family.FindSlot(y) < 0 {
			return false
		}
	}
	return true
}

// appendExact appends those of the counted extensions that were looked for in full, each
// as its class, and sorts them.
func (a *auditor) appendExact(exact, counted []lattice.Counted, symmetric bool) []lattice.Counted {
	for _, x := range counted {
		if !symmetric {
			exact = append(exact, x)
		} else if a.inFull(x.Extension) {
			exact = append(exact, lattice.Counted{Extension: a.classes.Of(x.Extension), Support: x.Support})
		}
	}
	return lattice.SortCounted(exact)
}
