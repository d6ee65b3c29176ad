package mine

import (
	"errors"
	"math/rand/v2"
	"testing"

	"github.com/gravel/gravel/internal/base/fault"
	"github.com/gravel/gravel/internal/base/testkit"
)

func randomSelection(r *rand.Rand) Selection {
	s := Selection{
		Support: []Support{"2", "3", "5", "30%"}[r.IntN(4)], Where: r.IntN(2) == 0,
		MaxEdges: []int{0, 0, 2, 3, 4}[r.IntN(5)], MinEdges: []int{0, 0, 2}[r.IntN(3)],
		Closed: r.IntN(4) == 0, Maximal: r.IntN(5) == 0, Top: []int{0, 0, 1, 4, 30}[r.IntN(5)],
	}
	if r.IntN(3) == 0 {
		s.MaxVertices, s.Shape = []int{0, 3, 4}[r.IntN(3)], []string{"", "tree", "path"}[r.IntN(3)]
	}
	if s.Top > 0 && !s.Maximal && r.IntN(2) == 0 {
		s.Support = ""
	}
	return s
}

// Whatever a store was asked before, it gives the bytes of a fresh run. Only an
// export may refuse.
func TestReusedStoreAgreesWithFreshRuns(t *testing.T) {
	t.Parallel()
	style := testkit.Style{MaxVertices: 5, MaxEdges: 6, VertexLabels: numbered(2), EdgeLabels: numbered(1), Directed: 0.1}
	exported := 0
	for seed := range seeds(6) {
		r := testkit.Rand(seed)
		set := style.Set(r, 14)
		in, kept := files(writeSet(t, set)), Resources{Store: t.TempDir()}
		var asked Selection
		for step := range 8 {
			selection := randomSelection(r)
			var result *Result
			var err error
			switch call := r.IntN(5); {
			case step == 0 || call < 2:
				result, err = Start(t.Context(), in, Options{Selection: selection, Resources: kept})
				asked = selection
			case call == 2:
				more := writeSet(t, style.Set(r, 1+r.IntN(4)))
				result, err = Append(t.Context(), files(more), Options{Selection: selection, Resources: kept})
				asked, in.Paths = selection, append(in.Paths, more)
			default:
				if result, err = Export(t.Context(), Options{Selection: selection, Resources: kept}); errors.Is(err, fault.ErrMismatch) {
					continue
				}
				selection, exported = selection.over(asked), exported+1
			}
			got, err := text(t.Context(), result, err)
			if want := must(mineText(t.Context(), in, Options{Selection: selection})); got != want || err != nil {
				t.Fatalf("seed %d, step %d, %+v after %+v: got %d bytes and the error %v, want %d", seed, step, selection, asked, len(got), err, len(want))
			}
		}
	}
	if exported == 0 {
		t.Error("every export was refused")
	}
}
