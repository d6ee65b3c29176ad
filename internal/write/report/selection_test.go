package report

import (
	"slices"
	"testing"
)

func TestAGalleryKeepsWithinItsBounds(t *testing.T) {
	for name, c := range map[string]struct {
		sizes          []int
		shown, largest int
		full           bool
	}{
		"all fit":        {[]int{0, 5, 0, 2}, 7, 3, false},
		"many of a size": {[]int{0, 3000, 3000}, mostPatterns, 2, false},
		// The sizes from 1 to 315 have 49,770 edges.
		"many sizes": {append([]int{0}, slices.Repeat([]int{2}, 3000)...), 315, 315, true},
	} {
		s := newSelection(c.sizes, false)
		for size, count := range c.sizes {
			for range count {
				s.keep(size)
			}
		}
		if s.Shown != c.shown || s.Largest != c.largest || s.Full != c.full {
			t.Errorf("%s: %d patterns of up to %d edges are kept, full: %v", name, s.Shown, s.Largest, s.Full)
		}
	}
}
