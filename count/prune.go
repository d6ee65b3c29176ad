package count

import (
	"context"
	"slices"

	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/job"
	"github.com/gravel/gravel/internal/mine/lattice"
	"github.com/gravel/gravel/internal/mine/prior"
	"github.com/gravel/gravel/internal/mine/results"
	"github.com/gravel/gravel/internal/mine/stage"
)

// Prune adds up what a pass has tallied, and drops the infrequent extensions. It
// feeds the pass's patterns to records, and returns their families as a branch
// without instances.
func Prune(ctx context.Context, j *job.Job, pass *stage.Pass, in stage.Pruning, records *kv.Feed) (stage.Branch, error) {
	supports := &supports{Pruning: in, Pass: pass}
	return buildFamilies(ctx, j, in, records, supports.list, func(b *familyBuilder) patternFunc[member] {
		p := &pruner{Pruning: in, tallied: pass.Counter != nil, families: b}
		if in.Judge != nil && p.tallied {
			p.judge = in.Judge()
		}
		return p.prune
	})
}

// pruner is one worker's part in turning supports into records and families.
type pruner struct {
	stage.Pruning
	// tallied is false at the size limit, where extensions are not counted.
	tallied  bool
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
	if p.Counts {
		p.auditor.reset(m)
		p.exact = p.auditor.appendExact(p.exact[:0], counted, len(m.Symmetries) > 0)
		exact = p.exact
	}
	frequent := slices.DeleteFunc(counted, func(x lattice.Counted) bool { return int(x.Support) < p.Support })
	if p.judge != nil {
		exact, p.hopeful = p.judge.Weigh(m.Label, exact, p.auditor.inFull, nil, p.hopeful[:0])
		frequent, err = p.hopeful, p.judge.Err()
	}
	p.packed = lattice.AppendCounted(p.packed[:0], exact)
	record := results.Record{
		Label: m.Label, Support: int(m.Support), Slice: p.Slice, Number: int(m.number),
		Extensions: p.packed, Complete: complete,
	}
	for _, x := range frequent {
		record.BestChild = max(record.BestChild, int(x.Support))
	}
	records.Add(record)
	p.families.add(m.familyNumber, m.Child, frequent)
	return err
}
