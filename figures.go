package gravel

import "github.com/gravel/gravel/internal/mine/search"

// Level is the figures of one level: the patterns with a given number of edges.
type Level struct {
	Edges    int `json:"level"`
	Patterns int `json:"patterns"`
	// Instances counts the patterns' distinct edge sets, taking interchangeable
	// leaves and parallel edges once.
	Instances int `json:"instances"`
	// Slices is the number of passes needed to fit the patterns in memory.
	Slices int `json:"slices"`
	// BytesRead and BytesWritten measure the instance tables.
	BytesRead    int64 `json:"bytes_read"`
	BytesWritten int64 `json:"bytes_written"`
	// Next is the number of frequent patterns with one more edge, if counted.
	Next    int     `json:"next_patterns"`
	Seconds Seconds `json:"seconds"`
}

// Seconds is the wall time of a level by phase. The first three phases come once,
// with the first level.
type Seconds struct {
	Load    float64 `json:"load,omitempty"`
	Census  float64 `json:"census,omitempty"`
	Prepare float64 `json:"prepare,omitempty"`
	// Plan builds the kernel's tables.
	Plan float64 `json:"plan"`
	// Expand grows instances, drops pseudo-duplicates and counts extensions.
	Expand float64 `json:"expand"`
	// Label prunes the extensions and labels the frequent ones.
	Label float64 `json:"label"`
	// Sort orders and stores the results.
	Sort  float64 `json:"sort"`
	Total float64 `json:"total"`
}

func describeLevel(l search.Level) Level {
	f := l.Figures
	return Level{
		Edges: f.Edges, Patterns: f.Patterns, Instances: f.Instances, Slices: f.Slices,
		BytesRead: f.BytesRead, BytesWritten: f.BytesWritten, Next: f.Next, Seconds: Seconds(f.Seconds),
	}
}
