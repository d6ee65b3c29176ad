package dataset

import "github.com/gravel/gravel/internal/base/fault"

// Ignore names the labels to read as empty.
type Ignore struct{ Vertex, Edge bool }

// ParseIgnore reads the value of --ignore-labels.
func ParseIgnore(which string) (Ignore, error) {
	ignore := Ignore{Vertex: which == "vertex" || which == "all", Edge: which == "edge" || which == "all"}
	if which != "" && ignore == (Ignore{}) {
		return ignore, fault.New(fault.ErrOption, "--ignore-labels %s is unknown: give vertex, edge or all", which)
	}
	return ignore, nil
}
