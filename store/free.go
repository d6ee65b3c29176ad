package store

import (
	"encoding/binary"
	"errors"
	"maps"
	"slices"

	"github.com/cockroachdb/pebble"

	"github.com/gravel/gravel/internal/base/kv"
)

// Pebble excises a span only while ingesting a file, so each excision brings a
// token: one key in a run that is otherwise unused, and is itself excised now
// and then.
const (
	tokenRun     = ^uint64(0)
	tokensAtMost = 8
)

func (s *database) Free(runs ...kv.Run) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	keep := maps.Clone(s.runs)
	for _, run := range runs {
		delete(keep, run.ID)
	}
	for _, run := range s.committed.Runs {
		keep[run.ID] = true
	}
	return s.explain(s.freeAllBut(keep))
}

// freeAllBut deletes the finished runs that keep does not name, with one
// excision for each stretch of them.
func (s *database) freeAllBut(keep map[uint64]bool) error {
	var from, to uint64
	flush := func() error {
		if from == 0 {
			return nil
		}
		defer func() { from = 0 }()
		return s.excise(from, to+1)
	}
	for _, id := range slices.Sorted(maps.Keys(s.runs)) {
		if keep[id] || !s.runs[id] {
			if err := flush(); err != nil {
				return err
			}
			continue
		}
		if from == 0 {
			from = id
		}
		to = id
		delete(s.runs, id)
	}
	return flush()
}

// freeStrays deletes what a checkpoint caught of runs that its state does not
// mention.
func (s *database) freeStrays() error {
	levels, err := s.db.SSTables()
	if err != nil {
		return err
	}
	keep := maps.Clone(s.runs)
	for _, table := range slices.Concat(levels...) {
		if id := binary.BigEndian.Uint64(table.Smallest.UserKey); id != tokenRun {
			s.runs[id] = true
			s.lastRun.Store(max(s.lastRun.Load(), id))
		}
	}
	return s.freeAllBut(keep)
}

func (s *database) excise(from, to uint64) error {
	if s.excisions%tokensAtMost == 0 {
		if err := s.exciseSpan(runKey(nil, tokenRun, nil), runKey(nil, tokenRun, []byte{0xff})); err != nil {
			return err
		}
	}
	return s.exciseSpan(runKey(nil, from, nil), runKey(nil, to, nil))
}

func (s *database) exciseSpan(start, end []byte) error {
	if err := s.relaxed.err(); err != nil {
		return err
	}
	s.excisions++
	token, err := s.createTable(false)
	if err != nil {
		return err
	}
	err = token.Set(runKey(nil, tokenRun, binary.BigEndian.AppendUint64(nil, s.excisions)), nil)
	if err := errors.Join(err, token.Close()); err != nil {
		return err
	}
	_, err = s.db.IngestAndExcise([]string{token.path}, nil, pebble.KeyRange{Start: start, End: end})
	return errors.Join(err, s.relaxed.err())
}
