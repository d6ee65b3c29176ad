package lattice

import (
	"slices"

	"github.com/gravel/gravel/canon"
)

// Classes tells which extensions of one pattern are the same up to its
// symmetries, and so give the same child. The zero value is ready for Reset.
type Classes struct {
	symmetries canon.Group
	orbits     []uint16
	members    []Extension
}

// Reset takes up a pattern of n vertices.
func (c *Classes) Reset(symmetries canon.Group, n int) {
	c.symmetries, c.orbits = symmetries, symmetries.Orbits(c.orbits, n)
}

// Same reports whether a symmetry takes one position to the other.
func (c *Classes) Same(a, b uint16) bool { return c.orbits[a] == c.orbits[b] }

// Of returns the least extension in the class of x, which stands for the class.
func (c *Classes) Of(x Extension) Extension {
	if x.IsLeaf() {
		return Leaf(c.orbits[x.From], x.Kind)
	}
	return slices.MinFunc(c.Members(x, nil), Extension.Compare)
}

// Members returns the class of x, with x first. It is valid until the next call.
// If reached is set, it learns for each later member which symmetry leads there
// from which earlier one.
func (c *Classes) Members(x Extension, reached func(from int, symmetry []uint16)) []Extension {
	c.members = append(c.members[:0], x)
	for from := 0; from < len(c.members); from++ {
		for _, symmetry := range c.symmetries {
			if image := c.members[from].Move(symmetry); !slices.Contains(c.members, image) {
				c.members = append(c.members, image)
				if reached != nil {
					reached(from, symmetry)
				}
			}
		}
	}
	return c.members
}
