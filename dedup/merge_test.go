package dedup_test

import (
	"fmt"
	"maps"
	"slices"
	"testing"

	"github.com/gravel/gravel/dedup"
	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/base/testkit"
	"github.com/gravel/gravel/store"
)

func TestMergerKeepsTheLeastCopyOfEachCode(t *testing.T) {
	s, err := store.Open(kv.Options{Dir: t.TempDir(), Scratch: true})
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = s.Erase() }()
	for _, room := range []int{4 << 10, 1 << 20} {
		r, m := testkit.Rand(1), dedup.NewMerger(s, room)
		want, got := map[string]uint32{}, map[string]uint32{}
		for range 5000 {
			// Some codes start with others, and some with 0.
			code, vertex := []uint32{r.Uint32N(9), 9 + r.Uint32N(9), 300 + r.Uint32N(9)}[:1+r.IntN(3)], r.Uint32N(1000)
			if least, seen := want[fmt.Sprint(code)]; !seen || vertex < least {
				want[fmt.Sprint(code)] = vertex
			}
			if err := m.Add(code, []uint32{vertex}); err != nil {
				t.Fatal(err)
			}
		}
		var last []uint32
		err := m.Drain(t.Context(), func(code, vertices []uint32) error {
			if slices.Compare(last, code) >= 0 {
				t.Errorf("%v follows %v", code, last)
			}
			last, got[fmt.Sprint(code)] = slices.Clone(code), vertices[0]
			return nil
		})
		if err != nil || !maps.Equal(got, want) {
			t.Errorf("with %d bytes: %d codes, want %d, or the wrong copies: %v", room, len(got), len(want), err)
		}
	}
}
