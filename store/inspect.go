package store

import (
	"github.com/vmihailenco/msgpack/v5"

	"github.com/gravel/gravel/internal/base/kv"
)

// Inspect describes the store in dir, also while a job runs in it.
func Inspect(dir string) (kv.Info, error) {
	f := newFolder(dir, nil)
	format, err := f.readMarker()
	if err != nil {
		return kv.Info{}, err
	}
	m, err := f.readManifest()
	if err != nil {
		return kv.Info{}, err
	}
	var report []byte
	info := kv.Info{
		Kind: m.Kind, Format: format, Saved: m.Saved, Bytes: f.size(),
		State:    func(state any) error { return f.decode(m.commit, state) },
		Progress: func(progress any) bool { return report != nil && msgpack.Unmarshal(report, progress) == nil },
	}
	if lock, err := f.tryLock(f.path(lockName), true); lock != nil {
		return info, lock.Close()
	} else if err == nil {
		info.Running = true
		report, _ = readFile(f.fs, f.path(progressName)) // There may be none yet.
	}
	return info, nil
}

func (s *database) Report(progress any) {
	if data, err := msgpack.Marshal(progress); err == nil && !s.simulated {
		_ = replaceFile(s.fs, s.path(progressName), data, false)
	}
}
