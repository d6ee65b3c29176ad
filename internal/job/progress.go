package job

import (
	"sync"
	"time"
)

const (
	callbackEvery = 100 * time.Millisecond
	reportEvery   = 500 * time.Millisecond
)

// Progress has the fields of the root package's type, which documents them.
type Progress struct {
	Stage                           string
	Level, Patterns, PatternsBefore int
	Done                            float64
	Store                           string `msgpack:"-"`
	Disk                            int64
}

type reporter struct {
	mu               sync.Mutex
	current          Progress
	from, width      float64
	called, reported time.Time
	disk             int64
	// measure is when the store is next measured.
	measure time.Time
}

// Begin announces a stage or a level.
func (j *Job) Begin(p Progress) {
	r := &j.reporter
	r.mu.Lock()
	r.current, r.from, r.width, r.called = p, 0, 1, time.Time{}
	r.mu.Unlock()
	j.Advance(0)
}

// Portion says that the calls to Advance that follow cover only the given part
// of the stage.
func (j *Job) Portion(from, to float64) {
	j.reporter.mu.Lock()
	defer j.reporter.mu.Unlock()
	j.reporter.from, j.reporter.width = from, to-from
}

// Advance reports the finished share of the current portion. It is cheap, and
// safe for concurrent use.
func (j *Job) Advance(done float64) {
	r := &j.reporter
	r.mu.Lock()
	defer r.mu.Unlock()
	r.current.Done = r.from + r.width*done
	now := time.Now()
	if now.After(r.measure) {
		r.disk = j.Store.Size()
		r.measure = now.Add(max(reportEvery, 100*time.Since(now)))
	}
	r.current.Store, r.current.Disk = j.Store.Dir(), r.disk
	if j.OnProgress != nil && now.Sub(r.called) >= callbackEvery {
		r.called = now
		j.OnProgress(r.current)
	}
	if now.Sub(r.reported) >= reportEvery {
		r.reported = now
		j.Store.Report(r.current)
	}
}
