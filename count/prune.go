package count

import (
	"context"
	"errors"
	"slices"
	"sync/atomic"

	"github.com/gravel/gravel/canon"
	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/base/wire"
	"github.com/gravel/gravel/internal/job"
	"github.com/gravel/gravel/internal/mine/lattice"
	"github.com/gravel/gravel/internal/mine/prior"
	"github.com/gravel/gravel/internal/mine/results"
	"github.com/gravel/gravel/internal/mine/stage"
)

// Prune finds the supports of the extensions in a pass, and drops the infrequent ones.
// It adds the pass's patterns to records. Their families and witnesses go to work, a part of
// the job's state, and so does its progress.
func Prune(ctx context.Context, j *job.Job, pass *stage.Pass, in stage.Pruning, work *stage.OpenSlice, records *kv.Sorter) (err error) {
	s := &settler{Job: j, Pruning: in, pass: pass, slice: work, Settling: &work.Settling, tallied: pass.Counter != nil}
	list := (&supports{Pruning: in, Pass: pass}).list
	if work.Saved {
		list, pass.Counter = s.listSettled, nil // The store has the counts, which are read more than once.
	}
	if work.Rows != nil {
		if err := s.settle(ctx); err != nil {
			return err
		}
	}
	var level lattice.Survivors
	if in.Judge != nil {
		if level, err = in.Level(); err != nil {
			return err
		}
	}
	for feed := records.Feed(j.Budget.Share(10)); ; {
		var implied atomic.Int64
		work.Next, err = buildFamilies(ctx, j, in, work.Next, feed, untilDue(j, work, list), func(b *familyBuilder) patternFunc[member] {
			p := &pruner{Pruning: in, tallied: s.tallied, implied: &implied, rings: lattice.Rings{Largest: in.MaxRing}, families: b}
			if in.Judge != nil && s.tallied {
				p.judge = in.Judge(level)
			}
			return p.prune
		})
		if work.Implied += int(implied.Load()); err != nil || work.Labelled == pass.Patterns {
			return err
		}
		if work.Records, err = records.Flush(); err != nil {
			return err
		}
		if err := j.Commit(ctx); err != nil {
			return err
		}
	}
}

// untilDue lists the patterns that are not labelled yet. If the slice is saved, it stops once a commit is due.
func untilDue(j *job.Job, work *stage.OpenSlice, list patternList[member]) patternList[member] {
	const askEvery = 256
	return func(ctx context.Context, emit func(member, []lattice.Counted) error) error {
		first := work.Labelled
		err := list(ctx, func(m member, counted []lattice.Counted) error {
			switch taken := int(m.number) - first; {
			case taken < 0:
				return nil
			case work.Saved && taken%askEvery == askEvery-1 && j.Due():
				return job.ErrPause
			}
			work.Labelled++
			return emit(m, counted)
		})
		if errors.Is(err, job.ErrPause) {
			return nil
		}
		return err
	}
}

// mostAlike bounds the say that one pattern has in a level's implied patterns.
const mostAlike = 12

// pruner is one worker's part in turning supports into records and families.
type pruner struct {
	stage.Pruning
	// tallied is false at the size limit, where extensions are not counted.
	tallied  bool
	implied  *atomic.Int64
	rings    lattice.Rings
	families *familyBuilder
	auditor  auditor
	judge    *prior.Judge

	exact, hopeful []lattice.Counted
	packed         []byte
}

// prune records a pattern, and builds the family of its frequent extensions.
func (p *pruner) prune(records *results.Batch, m member, counted []lattice.Counted) (err error) {
	var exact []lattice.Counted
	complete := p.Counts && p.tallied && len(counted) < mostRareExtensions
	if shape := &p.families.shape; p.Limits != (lattice.Limits{}) {
		canon.Decode(m.Label, shape)
		counted = slices.DeleteFunc(counted, func(x lattice.Counted) bool { return !p.Limits.Allows(shape, x.Extension) })
	}
	if p.Counts {
		p.auditor.reset(m)
		p.exact = p.auditor.appendExact(p.exact[:0], counted, len(m.Symmetries) > 0)
		exact = p.exact
	}
	frequent := slices.DeleteFunc(counted, func(x lattice.Counted) bool { return int(x.Support) < p.Support })
	if p.judge != nil {
		// A witnessed pattern lists all that was looked for, also what does not occur.
		looked := func(x lattice.Extension) bool { return m.witnessed == 0 && p.auditor.inFull(x) }
		exact, p.hopeful = p.judge.Weigh(m.Label, exact, looked, nil, p.hopeful[:0])
		frequent, err = p.hopeful, p.judge.Err()
	}
	p.packed = lattice.AppendCounted(p.packed[:0], exact)
	record := results.Record{
		Label: m.Label, Support: int(m.Support), Slice: p.Slice, Number: int(m.number),
		Extensions: p.packed, Complete: complete, Uncounted: int(m.witnessed),
	}
	alike := uint32(0)
	for _, x := range frequent {
		record.BestChild, alike = max(record.BestChild, int(x.Support)), alike+wire.Bit(x.Support == m.Support)
	}
	p.implied.Add(1 << min(alike, mostAlike))
	switch {
	case p.MaxRing > 0:
		p.growRings(records, record, m, frequent)
	case p.Drafts:
		records.Add(record)
		p.families.draft(m, frequent)
	case p.Barren != nil && p.Barren(m.Label):
		records.Add(record)
	default:
		records.Add(record)
		p.families.add(m, frequent)
	}
	return err
}

// growRings offers the children that lead to whole rings, and records the pattern if it is whole.
func (p *pruner) growRings(records *results.Batch, record results.Record, m member, frequent []lattice.Counted) {
	b := p.families
	b.decode(m.Label, m.Symmetries)
	if p.rings.Whole(&b.shape) {
		lattice.Unmark(&b.shape)
		record.Label, record.BestChild = b.form().Label, 0
		if records.Add(record); p.Barren != nil && p.Barren(record.Label) {
			return
		}
		b.decode(m.Label, m.Symmetries)
	}
	b.build(m, frequent, func(x lattice.Extension) (canon.Form, bool) { return b.labelIf(p.rings.Needs(&b.shape, x), x) })
}
