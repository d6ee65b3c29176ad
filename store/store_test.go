package store

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/gravel/gravel/internal/base/fault"
	"github.com/gravel/gravel/internal/base/kv"
)

type testState struct {
	Note string
	Runs map[string]*kv.Run
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func openTest(t *testing.T, dir string) *database {
	t.Helper()
	s, err := Open(kv.Options{Dir: dir, Kind: "test", Interval: time.Hour})
	check(t, err)
	return s.(*database)
}

func writeBlocks(t *testing.T, s *database, blocks, size int) *kv.Run {
	t.Helper()
	w := s.NewWriter()
	for n := range blocks {
		check(t, w.Append(slices.Repeat([]byte{byte(n)}, size)))
	}
	run, err := w.Finish()
	check(t, err)
	return &run
}

func TestReopeningGivesTheLastCheckpoint(t *testing.T) {
	dir := t.TempDir()
	s := openTest(t, dir)
	saved := testState{"saved", map[string]*kv.Run{"a": writeBlocks(t, s, 3, 10)}}
	check(t, s.Commit(t.Context(), saved))
	stray := writeBlocks(t, s, 1, 10)
	check(t, s.Sync(t.Context()))
	check(t, s.Commit(t.Context(), testState{Note: "never synced"}))
	check(t, s.Close())

	s = openTest(t, dir)
	defer s.Close()
	var state testState
	_, err := s.State(&state)
	check(t, err)
	block, err := s.Block(kv.Blocks{*state.Runs["a"]}, 2, nil)
	if check(t, err); state.Note != "saved" || block[9] != 2 {
		t.Errorf("got state %+v and block %v", state, block)
	}
	if _, err := s.Block(kv.Blocks{*stray}, 0, nil); err == nil {
		t.Error("a run that no state mentions survived")
	}
}

func TestCommitReturnsTheSpaceOfForgottenRuns(t *testing.T) {
	s := openTest(t, t.TempDir())
	for range 30 {
		check(t, s.Commit(t.Context(), testState{Runs: map[string]*kv.Run{"level": writeBlocks(t, s, 8, 64<<10)}}))
	}
	check(t, s.Sync(t.Context()))
	check(t, s.Close())
	if size := s.Size(); size < 512<<10 || size > 600<<10 {
		t.Errorf("the store takes %d bytes for one run of 512 KiB", size)
	}
}

func TestReaderKeepsItsCheckpointWhileTheWriterGoesOn(t *testing.T) {
	s := openTest(t, t.TempDir())
	defer s.Close()
	first := writeBlocks(t, s, 2, 10)
	check(t, errors.Join(s.Commit(t.Context(), first), s.Sync(t.Context())))
	reader, err := Open(kv.Options{Dir: s.Dir(), ReadOnly: true})
	check(t, err)
	defer reader.Close()
	check(t, errors.Join(s.Commit(t.Context(), writeBlocks(t, s, 1, 10)), s.Sync(t.Context())))
	_, err = reader.Block(kv.Blocks{*first}, 1, nil)
	check(t, errors.Join(err, reader.Check(t.Context())))
	if info, err := Inspect(s.Dir()); err != nil || !info.Running {
		t.Errorf("Inspect gives %+v, %v while the writer is open", info, err)
	}
}

func TestRefusals(t *testing.T) {
	busy := openTest(t, t.TempDir())
	defer busy.Close()
	other := openTest(t, t.TempDir())
	check(t, errors.Join(other.Commit(t.Context(), 1), other.Sync(t.Context()), other.Close()))
	foreign, newer := t.TempDir(), t.TempDir()
	check(t, os.WriteFile(filepath.Join(foreign, "work"), nil, 0o666))
	check(t, os.WriteFile(filepath.Join(newer, markerName), fmt.Appendf(nil, markerText, newestFormat+1), 0o666))
	for dir, want := range map[string]error{busy.Dir(): fault.ErrBusy, other.Dir(): fault.ErrMismatch, foreign: fault.ErrNotStore, newer: fault.ErrFormat} {
		before, _ := os.ReadDir(dir)
		_, err := Open(kv.Options{Dir: dir, Kind: "another", Restart: dir != other.Dir()})
		if after, _ := os.ReadDir(dir); !errors.Is(err, want) || len(after) != len(before) {
			t.Errorf("got %v and %d files, want %v and %d", err, len(after), want, len(before))
		}
	}
}

func TestReadsAfterCloseFail(t *testing.T) {
	s := openTest(t, t.TempDir())
	run := *writeBlocks(t, s, 3, 20<<10)
	open := s.Scan(run)
	if !open.Next() {
		t.Fatal(open.Err())
	}
	check(t, errors.Join(s.Close(), s.Close()))
	late := s.Scan(run)
	if open.Next() || late.Next() {
		t.Error("a cursor moved")
	}
	_, blockErr := s.Block(kv.Blocks{run}, 0, nil)
	for _, err := range []error{open.Close(), late.Close(), blockErr, s.Check(t.Context())} {
		if !errors.Is(err, fs.ErrClosed) {
			t.Errorf("got %v, want a closed store", err)
		}
	}
}
