package store

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"

	"github.com/cockroachdb/pebble"
	"github.com/cockroachdb/pebble/objstorage/objstorageprovider"
	"github.com/cockroachdb/pebble/sstable"
	"github.com/cockroachdb/pebble/vfs"

	"github.com/gravel/gravel/internal/base/fault"
	"github.com/gravel/gravel/internal/base/kv"
)

const (
	// tableSize is small enough that one sync never delays a stop for long.
	tableSize = 16 << 20
	blockSize = 8 << 10
	// entryOverhead is about what an sstable adds to a key and its value.
	entryOverhead = 16
	// An sstable has 32 bits for the length of an entry, and does not check them.
	largestEntry = math.MaxInt32
)

func runKey(buffer []byte, id uint64, key []byte) []byte {
	return append(binary.BigEndian.AppendUint64(buffer[:0], id), key...)
}

// table is an sstable being written.
type table struct {
	*sstable.Writer
	path string
}

func (s *database) createTable(metered bool) (*table, error) {
	path := s.path(workName, fmt.Sprintf("new-%d.sst", s.lastFile.Add(1)))
	file, err := s.relaxed.Create(path)
	if err != nil {
		return nil, err
	}
	if metered {
		file = meteredFile{file, s}
	}
	return &table{path: path, Writer: sstable.NewWriter(objstorageprovider.NewFileWritable(file), sstable.WriterOptions{
		TableFormat: pebble.FormatNewest.MaxTableFormat(),
		BlockSize:   blockSize,
		Compression: sstable.NoCompression,
	})}, nil
}

type meteredFile struct {
	vfs.File
	store *database
}

func (f meteredFile) Write(p []byte) (int, error) {
	if err := f.store.disk.reserve(f.store, len(p)); err != nil {
		return 0, err
	}
	return f.File.Write(p)
}

// writer implements [kv.Writer].
type writer struct {
	store  *database
	run    kv.Run
	table  *table
	filled int
	key    []byte
	// extends says that the last commit may name the start of the run.
	extends bool
}

func (s *database) NewWriter() kv.Writer { return &writer{store: s} }

func (s *database) Extend(run kv.Run) kv.Writer {
	return &writer{store: s, run: run, extends: run.ID != 0}
}

func (w *writer) Put(key, value []byte) error {
	s := w.store
	if len(value) > largestEntry-len(key) {
		return fault.New(fault.ErrLimit, "a graph takes over 2 GiB in the store, which is the limit: split it")
	}
	if w.run.ID == 0 {
		s.mu.Lock()
		w.run.ID = s.lastRun.Add(1)
		s.runs[w.run.ID] = false
		s.mu.Unlock()
	}
	if w.table == nil {
		var err error
		if w.table, err = s.createTable(true); err != nil {
			return s.explain(err)
		}
	}
	w.key = runKey(w.key, w.run.ID, key)
	if err := w.table.Set(w.key, value); err != nil {
		return s.explain(err)
	}
	w.run.Entries++
	w.run.Bytes += int64(len(key) + len(value))
	if w.filled += len(key) + len(value) + entryOverhead; w.filled >= tableSize {
		return w.ingest()
	}
	return nil
}

func (w *writer) Append(block []byte) error {
	var key [4]byte
	binary.BigEndian.PutUint32(key[:], uint32(w.run.Entries))
	return w.Put(key[:], block)
}

func (w *writer) ingest() error {
	t, s := w.table, w.store
	w.table, w.filled = nil, 0
	err := t.Close()
	if err == nil {
		s.mu.Lock()
		// A checkpoint of the last commit would now hold more of the run than that names.
		s.checkpoint.unsaved = s.checkpoint.unsaved && !w.extends
		if err = s.relaxed.err(); err == nil {
			err = errors.Join(s.db.Ingest([]string{t.path}), s.relaxed.err())
		}
		s.mu.Unlock()
	}
	if err != nil {
		_ = s.fs.Remove(t.path) // The next Open removes it otherwise.
	}
	return s.explain(err)
}

func (w *writer) Finish() (kv.Run, error) {
	defer w.Discard()
	if w.table != nil {
		if err := w.ingest(); err != nil {
			return kv.Run{}, err
		}
	}
	return w.run, nil
}

func (w *writer) Discard() {
	s := w.store
	if w.table != nil {
		_ = w.table.Close() // Its content no longer matters.
		_ = s.fs.Remove(w.table.path)
		w.table = nil
	}
	if w.run.ID != 0 {
		s.mu.Lock()
		s.runs[w.run.ID] = true
		s.mu.Unlock()
	}
	w.run = kv.Run{}
}
