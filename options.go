package gravel

import (
	"cmp"
	"time"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/budget"
	"github.com/gravel/gravel/internal/classes"
	"github.com/gravel/gravel/internal/dataset"
	"github.com/gravel/gravel/internal/fault"
	"github.com/gravel/gravel/store"
)

// Options says what [Mine] looks for and what it may use.
type Options struct {
	Selection
	Resources

	// IgnoreLabels mines the shape alone: "vertex", "edge" or "all".
	IgnoreLabels string
	// Prune chooses how repeated patterns are recognised: "canonical", the
	// default, or "repository". The results are the same.
	Prune string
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
	// Rank orders the patterns by how well they separate the graphs' classes:
	// "chi2" is Pearson's chi-square, and "info-gain" the information gain in bits.
	Rank string
	// Best keeps only that many of the ranked patterns.
	Best int
}

// Resources says what a long job may use. The zero value suits most machines.
type Resources struct {
	// Memory is the budget in bytes, at least 64 MiB. The default is 1 GiB, or
	// half of the machine's or its cgroup's memory if that is less.
	Memory int64
	// Workers is the most cores to use. The default is all.
	Workers int
	// Store is a folder in which to keep the job. By default one in the user's
	// cache folder is used, and removed after success.
	Store string
	// Restart discards the store's earlier run.
	Restart bool
	// MaxDisk stops the job, resumably, before its store outgrows that many bytes.
	MaxDisk int64
	// CheckpointEvery is the time between checkpoints. The default is 3 seconds.
	CheckpointEvery time.Duration
	// OnProgress, if set, is called a few times a second, never concurrently.
	OnProgress func(Progress)
	// OnNotice, if set, receives warnings about the input, and remarks such as
	// that an earlier run is being continued.
	OnNotice func(message string)

	// These let tests swap the file system and shrink the buffers.
	adjustStore  func(*store.Options)
	adjustBudget func(*budget.Budget)
}

// Progress says how far a job is.
type Progress struct {
	// Stage names the current step, such as "load" or "mine".
	Stage string `json:"stage"`
	// Level is the number of edges of the patterns in hand, or 0.
	Level int `json:"level,omitempty"`
	// Patterns counts the level's patterns, and Before those of the last level.
	Patterns int `json:"patterns,omitempty"`
	Before   int `json:"patterns_before,omitempty"`
	// Done is the finished share of the stage or level, from 0 to 1.
	Done float64 `json:"done"`
}

// HeapLimit returns the limit for [runtime/debug.SetMemoryLimit] under which the
// whole process stays within r.Memory.
func (r Resources) HeapLimit() (int64, error) {
	b, err := r.budget()
	return b.Heap(), err
}

func (r Resources) budget() (budget.Budget, error) {
	if r.MaxDisk < 0 || r.CheckpointEvery < 0 {
		return budget.Budget{}, fault.New(ErrOption, "--max-disk and --checkpoint-every cannot be negative")
	}
	b, err := budget.New(r.Memory, r.Workers)
	if r.adjustBudget != nil {
		r.adjustBudget(&b)
	}
	return b, err
}

func (r Resources) notify(message string) {
	if r.OnNotice != nil {
		r.OnNotice(message)
	}
}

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
	_, rankErr := classes.Ranking(s.Rank, s.Best)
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
	if o.Prune != "" && o.Prune != "canonical" && o.Prune != "repository" {
		return fault.New(ErrOption, "--prune %s is unknown: give canonical or repository", o.Prune)
	}
	return nil
}

func parseIgnore(which string) (dataset.Ignore, error) {
	ignore := dataset.Ignore{Vertex: which == "vertex" || which == "all", Edge: which == "edge" || which == "all"}
	if which != "" && ignore == (dataset.Ignore{}) {
		return ignore, fault.New(ErrOption, "--ignore-labels %s is unknown: give vertex, edge or all", which)
	}
	return ignore, nil
}
