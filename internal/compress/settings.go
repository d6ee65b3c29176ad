package compress

import (
	"cmp"
	"context"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/budget"
	"github.com/gravel/gravel/internal/base/fault"
	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/job/dataset"
	"github.com/gravel/gravel/internal/read/subdue"
)

// The names of the metrics.
const (
	DMDL     = "dmdl"
	MDL      = "mdl"
	Count    = "count"
	SetCover = "setcover"
)

const (
	// maxWidth is the most that the beam and the list of the best may be set to,
	// and maxTied the length up to which ties may extend either.
	maxWidth, maxTied = 1000, 256
	maxHubLimit       = 1 << 20

	// Without a size limit, a search ends at usualMaxEdges, or once patience
	// levels since the best have shown no promise of beating it. A run without an
	// iteration limit has the same patience with idle iterations.
	usualMaxEdges, patience = 256, 8
)

// Settings says what to search for. It is part of the state. The flag tags name
// what differs between two runs.
type Settings struct {
	Metric   string `flag:"--metric"`
	Beam     int    `flag:"--beam"`
	Best     int    `flag:"--best"`
	Ties     bool   `flag:"--ties"`
	MinEdges int    `flag:"--min-edges"`
	MaxEdges int    `flag:"--max-edges"`
	// Iterations is negative for no limit.
	Iterations int     `flag:"--iterations"`
	Overlap    bool    `flag:"--overlap"`
	Threshold  float64 `flag:"--threshold"`
	Positive   string  `flag:"--positive"`
	HubLimit   int     `flag:"--hub-limit"`
}

// Complete checks the settings and puts the defaults in place of zeros.
func (s Settings) Complete() (Settings, error) {
	s.Metric, s.Beam, s.Best = cmp.Or(s.Metric, DMDL), cmp.Or(s.Beam, 4), cmp.Or(s.Best, 3)
	s.MinEdges, s.Iterations, s.HubLimit = cmp.Or(s.MinEdges, 1), max(-1, cmp.Or(s.Iterations, 1)), cmp.Or(s.HubLimit, 64)
	within := func(flag string, n, least, most int) error {
		if n < least || n > most {
			return fault.New(fault.ErrOption, "%s %d is not possible: give 1 to %d", flag, n, most)
		}
		return nil
	}
	switch {
	case s.Metric != DMDL && s.Metric != MDL && s.Metric != Count && s.Metric != SetCover:
		return s, fault.New(fault.ErrOption, "--metric %s is unknown: give dmdl, mdl, count or setcover", s.Metric)
	case !(s.Threshold >= 0 && s.Threshold <= 1):
		return s, fault.New(fault.ErrOption, "--threshold %v is not a share: give a number from 0 to 1, such as 0.1", s.Threshold)
	case s.MaxEdges > 0 && s.MinEdges > s.MaxEdges:
		return s, fault.New(fault.ErrOption, "--min-edges %d is above --max-edges %d: no substructure can meet both", s.MinEdges, s.MaxEdges)
	}
	return s, cmp.Or(
		within("--beam", s.Beam, 1, maxWidth), within("--best", s.Best, 1, maxWidth),
		within("--min-edges", s.MinEdges, 1, graph.MaxShapeEdges), within("--max-edges", s.MaxEdges, 0, graph.MaxShapeEdges),
		within("--hub-limit", s.HubLimit, 1, maxHubLimit),
	)
}

// Difference names the first flag in which other differs, or returns "".
func (s Settings) Difference(other Settings) string {
	mine, theirs := reflect.ValueOf(s), reflect.ValueOf(other)
	for field, value := range mine.Fields() {
		if !value.Equal(theirs.FieldByIndex(field.Index)) {
			return field.Tag.Get("flag")
		}
	}
	return ""
}

func (s Settings) sideOf(class string) side {
	if s.Positive == "" && class == subdue.Negative || s.Positive != "" && class != s.Positive {
		return negative
	}
	return positive
}

// CheckClasses refuses graphs of which none is a positive example.
func (s Settings) CheckClasses(ctx context.Context, st kv.Store, set *dataset.Set) error {
	const shown = 8
	names := set.Names(st, 64*budget.KiB)
	var classes []string
	for n := range set.Graphs {
		class, err := names.Class(n)
		if err := cmp.Or(err, ctx.Err()); err != nil || s.sideOf(class) == positive {
			return err
		}
		if class != "" && len(classes) < shown && !slices.Contains(classes, strconv.Quote(class)) {
			classes = append(classes, strconv.Quote(class))
		}
	}
	switch {
	case set.Graphs == 0:
		return nil
	case s.Positive == "":
		return fault.New(fault.ErrOption, "all graphs are negative examples: add an XP example, or give --positive %s", subdue.Negative)
	case len(classes) == 0:
		return fault.New(fault.ErrOption, "--positive %s needs graphs with classes, and these have none: leave the flag out", s.Positive)
	}
	return fault.New(fault.ErrOption, "no graph has the class %q: give --positive one such as %s", s.Positive, strings.Join(classes, ", "))
}

func (s Settings) inexact() bool { return s.Threshold > 0 }

// refines reports whether screening only estimates a substructure's value.
func (s Settings) refines() bool { return s.inexact() || s.Metric == MDL }

// allowance returns the most edits for an instance of a substructure with the
// given number of vertices plus edges. The margin keeps 0.29 of 100 at 29.
func (s Settings) allowance(size int) int { return int(s.Threshold*float64(size) + 1e-9) }

// least returns the fewest positive instances that a substructure may have. A
// single one compresses nothing, but it does cover an example.
func (s Settings) least() int {
	if s.Metric == SetCover {
		return 1
	}
	return 2
}

// leastScreened is least for screening, which cannot see all inexact instances.
func (s Settings) leastScreened() int {
	if s.inexact() {
		return 1
	}
	return s.least()
}

// givesUp reports whether a run ends after so many idle iterations in a row.
// Overlapping instances at a hub would otherwise take an iteration each.
func (s Settings) givesUp(idle int) bool {
	return s.Iterations < 0 && s.Overlap && s.Metric != SetCover && idle >= patience
}

// width returns how many children of a level can matter.
func (s Settings) width() int { return max(s.Beam, s.Best) }

// lastLevel returns the size beyond which nothing is grown.
func (s Settings) lastLevel() int { return cmp.Or(s.MaxEdges, max(usualMaxEdges, s.MinEdges)) }
