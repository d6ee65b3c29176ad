package store

import (
	"time"

	"github.com/vmihailenco/msgpack/v5"
)

// Info describes a store without opening it.
type Info struct {
	// Kind is the sort of job, or "" before the first checkpoint.
	Kind   string
	Format int
	// Saved is the time of the last checkpoint.
	Saved   time.Time
	Bytes   int64
	Running bool

	state, progress []byte
}

// Inspect describes the store in dir, also while a job runs in it.
func Inspect(dir string) (Info, error) {
	f := newFolder(dir, nil)
	if err := f.checkMarker(); err != nil {
		return Info{}, err
	}
	m, err := f.readManifest()
	if err != nil {
		return Info{}, err
	}
	info := Info{Kind: m.Kind, Format: Format, Saved: m.Saved, Bytes: f.size(), state: m.State}
	if lock, err := f.tryLock(f.path(lockName), true); lock != nil {
		return info, lock.Close()
	} else if err == nil {
		info.Running = true
		info.progress, _ = readFile(f.fs, f.path(progressName)) // There may be none yet.
	}
	return info, nil
}

// State decodes the state of the last checkpoint, if there is one.
func (i Info) State(state any) error {
	if i.state == nil {
		return nil
	}
	return msgpack.Unmarshal(i.state, state)
}

// Progress decodes the running job's last [Store.Report], and reports whether
// there is one.
func (i Info) Progress(progress any) bool {
	return i.progress != nil && msgpack.Unmarshal(i.progress, progress) == nil
}

// Report leaves progress for [Inspect] to find. It is a courtesy to onlookers,
// so a failure is ignored.
func (s *Store) Report(progress any) {
	if data, err := msgpack.Marshal(progress); err == nil && !s.simulated {
		_ = replaceFile(s.fs, s.path(progressName), data, false)
	}
}
