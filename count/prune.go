package count

import (
	"context"
	"slices"
	"sync/atomic"

	"github.com/gravel/gravel/canon"
	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/base/wire"
	"github.com/gravel/gravel/internal/job"
	"github.com/gravel/gravel/internal/mine/instances"
	"github.com/gravel/gravel/internal/mine/lattice"
	"github.com/gravel/gravel/internal/mine/prior"
	"github.com/gravel/gravel/internal/mine/results"
	"github.com/gravel/gravel/internal/mine/stage"
)

// Prune finds the supports of the extensions in a pass, and drops the infrequent ones.
// It feeds the pass's patterns to records, and returns their families and witnesses as
// a branch without instances. Its progress goes to work, a part of the job's state.
func Prune(ctx context.Context, j *job.Job, pass *stage.Pass, in stage.Pruning, work *stage.OpenSlice, records *kv.Feed) (next stage.Branch, err error) {
	list, tallied := (&supports{Pruning: in, Pass: pass}).list, pass.Counter != nil
	var witnesses instances.Table
	if work.Rows != nil {
		s := &settler{Job: j, Pruning: in, pass: pass, slice: work, Settling: &work.Settling}
		if witnesses, err = s.settle(ctx); err != nil {
			return next, err
		}
		list = s.listSettled
	}
	var level lattice.Survivors
	if in.Judge != nil {
		if level, err = in.Level(); err != nil {
			return next, err
		}
	}
	var implied atomic.Int64
	next, err = buildFamilies(ctx, j, in, records, list, func(b *familyBuilder) patternFunc[member] {
		p := &pruner{Pruning: in, tallied: tallied, implied: &implied, rings: lattice.Rings{Largest: in.MaxRing}, families: b}
		if in.Judge != nil && tallied {
			p.judge = in.Judge(level)
		}
		return p.prune
	})
	next.Witnesses, work.Implied = witnesses, int(implied.Load())
	return next, err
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
	complete := p.Counts && p.tallied && len(counted) < mostRareExtensions && m.witnessed == 0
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
		Extensions: p.packed, Complete: complete,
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
	b.build(m, frequent, func(x lattice.Extension) (canon.Form, bool) { return b.labelIf(p.rings.Needs(&b.shape, x), x) })
	if p.rings.Whole(&b.shape) {
		lattice.Unmark(&b.shape)
		record.Label, record.BestChild = b.form().Label, 0
		records.Add(record)
	}
}
