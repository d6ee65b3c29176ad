package store

import (
	"encoding/binary"
	"errors"
	"io/fs"
	"reflect"
	"time"

	"github.com/cespare/xxhash/v2"
	"github.com/vmihailenco/msgpack/v5"

	"github.com/gravel/gravel/internal/base/fault"
	"github.com/gravel/gravel/internal/base/kv"
)

// manifest describes one checkpoint.
type manifest struct {
	Checkpoint uint64
	Saved      time.Time
	Files      []fileEntry
	commit     `msgpack:",inline"`
}

// commit is a consistent state of the job.
type commit struct {
	Kind  string
	State msgpack.RawMessage
	Runs  []kv.Run
}

// fileEntry guards against what Pebble would take for a torn write and accept:
// a shortened or altered file of its bookkeeping. Sstables have checksums of
// their own, and no digest here.
type fileEntry struct {
	Name   string
	Size   int64
	Digest uint64
}

func (f folder) damaged(format string, args ...any) error {
	return fault.Damaged(f.dir, format, args...)
}

// decode reads the state of a commit, if it has one.
func (f folder) decode(c commit, state any) error {
	if c.State == nil {
		return nil
	}
	if err := msgpack.Unmarshal(c.State, state); err != nil {
		return f.damaged("its state cannot be read: %v", err)
	}
	return nil
}

// readManifest returns the zero manifest if no checkpoint has been taken.
func (f folder) readManifest() (manifest, error) {
	var m manifest
	data, err := readFile(f.fs, f.path(manifestName))
	if errors.Is(err, fs.ErrNotExist) {
		return m, nil
	}
	if err != nil {
		return m, err
	}
	end := len(data) - 8
	if end < 0 || xxhash.Sum64(data[:end]) != binary.BigEndian.Uint64(data[end:]) {
		return m, f.damaged("its manifest fails its checksum")
	}
	if err := msgpack.Unmarshal(data[:end], &m); err != nil {
		return m, f.damaged("its manifest cannot be read: %v", err)
	}
	return m, nil
}

func (f folder) writeManifest(m *manifest) error {
	// An earlier release must not take the new state for one of its own.
	if format, _ := f.readMarker(); format != newestFormat {
		if err := f.writeMarker(); err != nil {
			return err
		}
	}
	data, err := msgpack.Marshal(m)
	if err != nil {
		return err
	}
	return replaceFile(f.fs, f.path(manifestName), binary.BigEndian.AppendUint64(data, xxhash.Sum64(data)), true)
}

func (f folder) describe(checkpoint uint64, name string) (fileEntry, error) {
	path := f.path(checkpointName(checkpoint), name)
	if isTable(name) {
		info, err := f.fs.Stat(path)
		if err != nil {
			return fileEntry{}, err
		}
		return fileEntry{Name: name, Size: info.Size()}, nil
	}
	data, err := readFile(f.fs, path)
	return fileEntry{name, int64(len(data)), xxhash.Sum64(data)}, err
}

// checkFiles verifies that the checkpoint's files are as the manifest lists them.
func (f folder) checkFiles(m *manifest) error {
	for _, want := range m.Files {
		got, err := f.describe(m.Checkpoint, want.Name)
		switch {
		case errors.Is(err, fs.ErrNotExist):
			return f.damaged("its file %s is missing", want.Name)
		case err != nil:
			return err
		case got != want:
			return f.damaged("its file %s has changed", want.Name)
		}
	}
	return nil
}

// appendRuns appends every run that v mentions in its exported fields.
func appendRuns(runs []kv.Run, v reflect.Value) []kv.Run {
	switch v.Kind() {
	case reflect.Pointer, reflect.Interface:
		return appendRuns(runs, v.Elem())
	case reflect.Struct:
		if v.Type() == reflect.TypeFor[kv.Run]() {
			if run, _ := reflect.TypeAssert[kv.Run](v); run.ID != 0 {
				runs = append(runs, run)
			}
			return runs
		}
		for i := range v.NumField() {
			if field := v.Type().Field(i); field.IsExported() || field.Anonymous {
				runs = appendRuns(runs, v.Field(i))
			}
		}
	case reflect.Slice, reflect.Array:
		if v.Type().Elem().Kind() > reflect.Complex128 {
			for i := range v.Len() {
				runs = appendRuns(runs, v.Index(i))
			}
		}
	case reflect.Map:
		for _, item := range v.Seq2() {
			runs = appendRuns(runs, item)
		}
	default:
	}
	return runs
}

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
		Kind: m.Kind, Format: format, Saved: m.Saved, Bytes: f.Size(),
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
