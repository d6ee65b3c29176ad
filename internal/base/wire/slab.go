package wire

import "reflect"

const slabBytes = 4 << 10

// Slab hands out many small slices from few allocations.
type Slab[T any] struct{ free []T }

// Take returns n zeroed items.
func (s *Slab[T]) Take(n int) []T {
	if n > len(s.free) {
		items := slabBytes / int(reflect.TypeFor[T]().Size())
		if n > items/4 {
			return make([]T, n)
		}
		s.free = make([]T, items)
	}
	taken := s.free[:n:n]
	s.free = s.free[n:]
	return taken
}

// Clone returns a copy of items.
func (s *Slab[T]) Clone(items []T) []T {
	clone := s.Take(len(items))
	copy(clone, items)
	return clone
}

// Resize returns a slice of n items that reuses the memory of s if it can. The
// items are not cleared.
func Resize[T any](s []T, n int) []T {
	if n <= cap(s) {
		return s[:n]
	}
	return make([]T, n, n+n/8)
}
