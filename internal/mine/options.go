package mine

import (
	"cmp"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/fault"
	"github.com/gravel/gravel/internal/job/workspace"
	"github.com/gravel/gravel/internal/mine/classes"
	"github.com/gravel/gravel/internal/mine/lattice"
	"github.com/gravel/gravel/internal/mine/results"
)

// Options is the root package's type, which documents it.
type Options struct {
	Selection
	workspace.Resources
	IgnoreLabels, Prune string
	OnLevel             func(Figures)
	CountInstances      bool
	MaxPatterns         int
	// Part is set for a search in one part of a larger set.
	Part *Part
	// These let tests force the bound beyond which witnesses take over, and the level at
	// which pruning begins.
	MostInstances, PruneFrom int
}

// Selection is the root package's type. It is stored, under its field names.
type Selection struct {
	Support            Support
	MinEdges, MaxEdges int
	Closed, Maximal    bool
	Top                int
	Where              bool
	Rank               string
	Best               int
	MaxVertices        int
	Shape              string
	WholeRings         bool
	MaxRing            int
	SupportBy          string
	LowerBounds        bool
}

// Check refuses a selection that no set could answer.
func (s Selection) Check() error {
	switch {
	case s.MinEdges < 0 || s.MaxEdges < 0 || s.Top < 0:
		return fault.New(fault.ErrOption, "--min-edges, --max-edges and --top cannot be negative")
	case s.MaxVertices < 0:
		return fault.New(fault.ErrOption, "--max-vertices cannot be negative")
	case s.MaxRing < 0 || s.MaxRing > graph.MaxShapeEdges:
		return fault.New(fault.ErrOption, "--max-ring %d is not possible: give the edges of the largest ring, such as 8", s.MaxRing)
	case s.MaxRing > 0 && !s.WholeRings:
		return fault.New(fault.ErrOption, "--max-ring needs --whole-rings")
	case s.Shape != "" && s.Shape != lattice.Path && s.Shape != lattice.Tree:
		return fault.New(fault.ErrOption, "--shape %s is unknown: give path or tree", s.Shape)
	case s.MaxEdges > 0 && s.MinEdges > s.MaxEdges:
		return fault.New(fault.ErrOption, "--min-edges %d is above --max-edges %d: no pattern can meet both", s.MinEdges, s.MaxEdges)
	case s.MinEdges > graph.MaxShapeEdges:
		return fault.New(fault.ErrLimit, "--min-edges %d is above the limit of %d edges a pattern", s.MinEdges, graph.MaxShapeEdges)
	case s.Support == "" && s.Top == 0:
		return fault.New(fault.ErrOption, "--support is missing: give a number of graphs such as 120, a share such as 5%%, or --top K")
	case s.Support == "" && s.Maximal:
		return fault.New(fault.ErrOption, "--maximal needs --support, since that decides what is frequent")
	}
	_, supportErr := s.Floor(1)
	_, rankErr := classes.Ranking(s.Rank, s.Best)
	return cmp.Or(supportErr, rankErr, s.checkImages())
}

// Floor returns the least support that a reported pattern may have.
func (s Selection) Floor(graphs int) (int, error) {
	if s.Support == "" {
		return 1, nil
	}
	return s.Support.Of(graphs)
}

func (o Options) check() error {
	if o.byImages() && o.Prune == "repository" {
		return refuseWithImages("--prune repository")
	}
	if o.MaxPatterns < 0 {
		return fault.New(fault.ErrOption, "--max-patterns cannot be negative")
	}
	if o.Prune != "" && o.Prune != "canonical" && o.Prune != "repository" {
		return fault.New(fault.ErrOption, "--prune %s is unknown: give canonical or repository", o.Prune)
	}
	return nil
}

// over fills in what s leaves unset from the selection of a stored run.
func (s Selection) over(stored Selection) Selection {
	if s.Support == "" {
		s.Support, s.Top = stored.Support, cmp.Or(s.Top, stored.Top)
	}
	if !s.Closed && !s.Maximal {
		s.Closed, s.Maximal = stored.Closed, stored.Maximal
	}
	if s.Rank == "" {
		s.Rank, s.Best = stored.Rank, cmp.Or(s.Best, stored.Best)
	}
	s.WholeRings, s.MaxRing = s.WholeRings || stored.WholeRings, cmp.Or(s.MaxRing, stored.MaxRing)
	s.SupportBy, s.LowerBounds = cmp.Or(s.SupportBy, stored.SupportBy), s.LowerBounds || stored.LowerBounds
	s.MaxVertices, s.Shape = cmp.Or(s.MaxVertices, stored.MaxVertices), cmp.Or(s.Shape, stored.Shape)
	s.MinEdges, s.MaxEdges = cmp.Or(s.MinEdges, stored.MinEdges), cmp.Or(s.MaxEdges, stored.MaxEdges)
	return s
}

func (s Selection) limits() lattice.Limits {
	return lattice.Limits{MaxVertices: s.MaxVertices, Shape: s.Shape}
}

// filterOf picks the selected patterns among those of a search with the given support.
func (s Selection) filterOf(search *Search, support int) results.Filter {
	f := results.Filter{Support: support, MinEdges: s.MinEdges, MaxEdges: s.MaxEdges, Closed: s.Closed, Maximal: s.Maximal}
	if s.limits() != search.Limits {
		f.Limits = s.limits()
	}
	return f
}
