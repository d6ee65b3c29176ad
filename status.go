package gravel

import (
	"context"
	"time"

	"github.com/gravel/gravel/internal/job/workspace"
	"github.com/gravel/gravel/internal/mine"
)

// Status says what a store holds and how far its job is, as of its last checkpoint.
type Status struct {
	// Kind is the command that made the store: "mine", "contrast", "index", "compress"
	// or "features".
	Kind  string `json:"kind"`
	State State  `json:"state"`
	// Format is the version of the stored bytes.
	Format int `json:"format"`
	// Saved is the time of the last checkpoint, and Bytes the store's size.
	Saved time.Time `json:"saved,omitzero"`
	Bytes int64     `json:"bytes"`

	Inputs []string `json:"inputs"`
	// Loaded says that the counts of graphs, vertices and edges are final.
	Loaded   bool `json:"loaded"`
	Graphs   int  `json:"graphs"`
	Vertices int  `json:"vertices"`
	Edges    int  `json:"edges"`

	// Support is a number of graphs. Patterns counts those of the finished Levels.
	Support  int     `json:"support,omitempty"`
	Patterns int     `json:"patterns"`
	Levels   []Level `json:"levels"`
	// Index is "current", "stale" or "unfinished" if a mining store has an index.
	Index string `json:"index,omitempty"`
	// Progress is the running job's latest report.
	Progress *Progress `json:"progress,omitempty"`
}

// State says whether a store's job is done.
type State string

// The values of State.
const (
	Running     State = "running"
	Interrupted State = "interrupted"
	Finished    State = "finished"
)

// Inspect describes the store in dir, also while a job runs in it.
func Inspect(dir string) (Status, error) {
	// The states of the other kinds share these fields, or lack them.
	var state mine.State
	info, err := workspace.Inspect(dir, &state)
	if err != nil {
		return Status{}, err
	}
	s := Status{
		Kind: info.Kind, State: Interrupted, Format: info.Format, Saved: info.Saved, Bytes: info.Bytes, Inputs: []string{}, Levels: []Level{},
		Loaded: state.Set.Loaded, Graphs: state.Set.Graphs, Vertices: state.Set.Vertices, Edges: state.Set.Edges,
	}
	s.Index = workspace.NestedIndexState(dir, &state.Head)
	if progress := new(Progress); info.Progress(progress) {
		s.Progress = progress
	}
	if state.Finished && (state.Next == nil || state.Next.Rejected) {
		s.State, s.Progress = Finished, nil
	} else if info.Running {
		s.State = Running
	}
	for _, file := range state.Origin.Files {
		s.Inputs = append(s.Inputs, file.Name)
	}
	for _, l := range state.Search.Finished() {
		s.Support, s.Patterns, s.Levels = state.Search.Support, s.Patterns+l.Figures.Patterns, append(s.Levels, describeLevel(l.Figures))
	}
	return s, nil
}

// Check reads the whole store in dir, verifying its checksums and that its parts
// agree with each other. It returns an [ErrDamaged] if they do not.
func Check(ctx context.Context, dir string) (err error) { return mine.Check(ctx, dir) }
