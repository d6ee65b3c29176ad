package mine

import (
	"bytes"
	"os"
	"path/filepath"
	"testing"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/testkit"
	"github.com/gravel/gravel/internal/job/workspace"
	"github.com/gravel/gravel/internal/write/graphs"
)

type (
	Input     = workspace.Input
	Resources = workspace.Resources
)

func must[T any](value T, err error) T { return testkit.Must(value, err) }

func TestMain(m *testing.M) { testkit.Main(m) }

// seeds returns how many random cases a property test should try.
func seeds(n int) int {
	if testing.Short() {
		return max(2, n/10)
	}
	return n
}

func writeSet(t *testing.T, set []graph.Graph) string {
	t.Helper()
	var text bytes.Buffer
	w := graphs.NewGSpan(&text)
	for i := range set {
		must(0, graphs.Write(w, i, &set[i]))
	}
	must(0, w.Close())
	path := filepath.Join(t.TempDir(), "set.lg")
	must(0, os.WriteFile(path, text.Bytes(), 0o666))
	return path
}

func clique(n int) graph.Graph {
	g := graph.Graph{Vertices: make([]graph.Vertex, n)}
	for a := range n {
		for b := range a {
			g.Edges = append(g.Edges, graph.Edge{From: a, To: b})
		}
	}
	return g
}

func files(paths ...string) Input { return Input{Paths: paths} }
