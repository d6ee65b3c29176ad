package gravel

import (
	"time"

	"github.com/gravel/gravel/internal/job"
	"github.com/gravel/gravel/internal/job/workspace"
)

// Resources says what a long job may use. The zero value suits most machines.
//
// Callbacks may come from any goroutine, and hold the job up until they return.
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
	// TimeLimit, if positive, stops the job after that long, resumably, with [ErrStopped]. Mining
	// and compression then return what is finished instead, with the error in their summary.
	TimeLimit time.Duration
	// CheckpointEvery is the time between checkpoints. The default is 3 seconds.
	CheckpointEvery time.Duration
	// OnProgress, if set, is called a few times a second, never concurrently.
	OnProgress func(Progress)
	// OnNotice, if set, receives warnings about the input, and remarks such as
	// that an earlier run is being continued.
	OnNotice func(message string)
}

// Progress says how far a job is.
type Progress struct {
	// Stage names the current step, such as "load" or "mine".
	Stage string `json:"stage"`
	// Level is the number of edges of the patterns in hand, or 0.
	Level int `json:"level,omitempty"`
	// Patterns counts the level's patterns, and PatternsBefore those of the last level.
	Patterns       int `json:"patterns,omitempty"`
	PatternsBefore int `json:"patterns_before,omitempty"`
	// Done is the finished share of the stage or level, from 0 to 1.
	Done float64 `json:"done"`
	// Store is the job's folder, if it has one, and Disk the bytes in it.
	Store string `json:"store,omitempty"`
	Disk  int64  `json:"disk,omitempty"`
}

// HeapLimit returns the limit for [runtime/debug.SetMemoryLimit] under which the
// whole process stays within r.Memory.
func (r Resources) HeapLimit() (int64, error) {
	b, err := r.internal().Budget()
	return b.Heap(), err
}

func (r Resources) internal() workspace.Resources {
	own := workspace.Resources{
		Memory: r.Memory, Workers: r.Workers, Store: r.Store, Restart: r.Restart,
		MaxDisk: r.MaxDisk, CheckpointEvery: r.CheckpointEvery, OnNotice: r.OnNotice,
	}
	if r.TimeLimit > 0 {
		own.Deadline = time.Now().Add(r.TimeLimit)
	}
	if r.OnProgress != nil {
		own.OnProgress = func(p job.Progress) { r.OnProgress(Progress(p)) }
	}
	adjust(&own)
	return own
}

// adjust lets tests give any job a simulated disk.
var adjust = func(*workspace.Resources) {}
