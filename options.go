package gravel

import (
	"cmp"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/fault"
	"github.com/gravel/gravel/internal/job/dataset"
	"github.com/gravel/gravel/internal/mine/classes"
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
}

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

func (s Selection) check() error {
	switch {
	case s.MinEdges < 0 || s.MaxEdges < 0 || s.Top < 0:
		return fault.New(ErrOption, "--min-edges, --max-edges and --top cannot be negative")
	case s.MaxEdges > 0 && s.MinEdges > s.MaxEdges:
		return fault.New(ErrOption, "--min-edges %d is above --max-edges %d: no pattern can meet both", s.MinEdges, s.MaxEdges)
	case s.MinEdges > graph.MaxShapeEdges:
		return fault.New(ErrLimit, "--min-edges %d is above the limit of %d edges a pattern", s.MinEdges, graph.MaxShapeEdges)
	case s.Support == "" && s.Top == 0:
		return fault.New(ErrOption, "--support is missing: give a number of graphs such as 120, a share such as 5%%, or --top K")
	case s.Support == "" && s.Maximal:
		return fault.New(ErrOption, "--maximal needs --support, since that decides what is frequent")
	}
	_, supportErr := s.floor(1)
	_, rankErr := classes.Ranking(string(s.Rank), s.Best)
	return cmp.Or(supportErr, rankErr)
}

// floor returns the least support that a reported pattern may have.
func (s Selection) floor(graphs int) (int, error) {
	if s.Support == "" {
		return 1, nil
	}
	return s.Support.Of(graphs)
}

func (o Options) check() error {
	if o.Prune != "" && o.Prune != PruneCanonical && o.Prune != PruneRepository {
		return fault.New(ErrOption, "--prune %s is unknown: give canonical or repository", o.Prune)
	}
	return nil
}

func (l Labels) ignored() (dataset.Ignore, error) { return dataset.ParseIgnore(string(l)) }
