package gravel

import (
	"strconv"

	"github.com/gravel/gravel/internal/mine"
)

// Options says what [Mine] looks for and what it may use.
type Options struct {
	Selection
	Resources

	// IgnoreLabels names the labels to leave out, so as to mine the shape alone.
	IgnoreLabels Labels
	// Prune chooses how repeated patterns are recognised. The results are the same.
	Prune Pruning
	// OnLevel, if set, receives each level's figures in order, also those of the
	// levels that an earlier run finished.
	OnLevel func(Level)
	// CountInstances fills in [Level].Instances for the level at MaxEdges too,
	// which may cost one more pass.
	CountInstances bool
	// MaxPatterns, if positive, stops the run before a level that would bring the result
	// to more patterns. See [Summary].Stopped.
	MaxPatterns int
}

// Selection says which patterns to report.
type Selection struct {
	// Support is required unless Top is set.
	Support Support
	// MinEdges and MaxEdges bound the patterns' size. Zero is no bound.
	MinEdges, MaxEdges int
	// Closed drops a pattern if one with one more edge has the same support, and
	// Maximal if one with one more edge is frequent. Patterns over MaxEdges do
	// not count.
	Closed, Maximal bool
	// Top keeps only that many of the best-supported patterns, and ties at the cut.
	Top int
	// Where lists the graphs that hold each pattern.
	Where bool
	// Rank, if set, orders the patterns by how well they separate the graphs' classes.
	Rank Statistic
	// Best keeps only that many of the ranked patterns.
	Best int
	// MaxVertices bounds the patterns' vertices, and Shape their form. Zero is no bound.
	// As with MaxEdges, patterns beyond these do not count for Closed and Maximal.
	MaxVertices int
	Shape       Shape
	// WholeRings keeps only patterns without broken rings. An edge on a cycle of the pattern
	// then matches only one on a cycle of the graph, and a bridge only a bridge. Each edge
	// on a cycle must lie on one of at most MaxRing edges, or 8 if that is zero. Closed and
	// Maximal compare whole patterns with each other.
	WholeRings bool
	MaxRing    int
	// SupportBy says what Support counts. With ByImages, LowerBounds stops counting at
	// Support, which is faster and gives that as every pattern's support.
	SupportBy   Measure
	LowerBounds bool
}

// Measure is a way to count support.
type Measure string

// The values of Measure.
const (
	// ByGraphs, the default, counts the graphs that hold a pattern.
	ByGraphs Measure = "graphs"
	// ByImages is minimum-image support over all graphs together: the fewest different vertices
	// that any one vertex of the pattern can stand for. A share is of the vertices.
	ByImages Measure = "images"
)

// Shape is a form that patterns can be held to, directions aside. A loop or a parallel
// edge is a cycle.
type Shape string

// The values of Shape.
const (
	ShapePath Shape = "path"
	ShapeTree Shape = "tree"
)

// Labels names some of a graph's labels. The zero value names none.
type Labels string

// The values of Labels.
const (
	VertexLabels Labels = "vertex"
	EdgeLabels   Labels = "edge"
	AllLabels    Labels = "all"
)

// Pruning is a way to recognise repeated patterns.
type Pruning string

// The values of Pruning.
const (
	// PruneCanonical, the default, labels each candidate canonically.
	PruneCanonical Pruning = "canonical"
	// PruneRepository first looks it up among the patterns seen.
	PruneRepository Pruning = "repository"
)

// Statistic measures how well a pattern separates classes.
type Statistic string

// The values of Statistic.
const (
	// ChiSquare is Pearson's chi-square.
	ChiSquare Statistic = "chi2"
	// InfoGain is the information gain in bits.
	InfoGain Statistic = "info-gain"
)

// Support is how many graphs must hold a pattern: a number such as "120", or a
// share such as "5%" or "0.05". Shares are rounded up in exact arithmetic.
type Support string

// AtLeast returns the support of n graphs.
func AtLeast(n int) Support { return Support(strconv.Itoa(n)) }

// Of returns the number of graphs that s asks for in a set of the given size.
func (s Support) Of(graphs int) (int, error) {
	return mine.Support(s).Of(graphs)
}

func (o Options) internal() mine.Options {
	own := mine.Options{
		Selection: mine.Selection{
			Support: mine.Support(o.Support), MinEdges: o.MinEdges, MaxEdges: o.MaxEdges, Closed: o.Closed, Maximal: o.Maximal,
			Top: o.Top, Where: o.Where, Rank: string(o.Rank), Best: o.Best, MaxVertices: o.MaxVertices, Shape: string(o.Shape),
			WholeRings: o.WholeRings, MaxRing: o.MaxRing, SupportBy: string(o.SupportBy), LowerBounds: o.LowerBounds,
		},
		Resources: o.Resources.internal(), IgnoreLabels: string(o.IgnoreLabels), Prune: string(o.Prune), CountInstances: o.CountInstances, MaxPatterns: o.MaxPatterns,
	}
	if o.OnLevel != nil {
		own.OnLevel = func(f mine.Figures) { o.OnLevel(describeLevel(f)) }
	}
	return own
}
