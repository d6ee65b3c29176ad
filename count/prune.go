package count

import (
	"context"
	"slices"

	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/mine/lattice"
	"github.com/gravel/gravel/internal/mine/prior"
	"github.com/gravel/gravel/internal/mine/results"
	"github.com/gravel/gravel/internal/mine/search"
)

// Prune adds up what a pass has tallied, and drops the infrequent extensions. It
// feeds the pass's patterns to records, and returns their families as a branch
// without instances.
func Prune(ctx context.Context, r *search.Run, pass *search.Pass, records *kv.Feed) (search.Branch, error) {
	supports := &supports{Run: r, Pass: pass}
	return buildFamilies(ctx, r, r.Current.Level.Figures.Edges, records, supports.list, func(b *familyBuilder) patternFunc[member] {
		p := &pruner{Run: r, families: b}
		if r.Prior != nil {
			p.judge = &prior.Judge{Reader: prior.Reader{Store: r.Store, Run: *r.Prior}, Support: r.Support, Survivors: r.Survivors, Kept: r.Sieve.Keeps}
		}
		return p.prune
	})
}

// pruner is one worker's part in turning supports into records and families.
type pruner struct {
	*search.Run
	families *familyBuilder
	auditor  auditor
	// judge is set when the pass covers only graphs that are being appended.
	judge *prior.Judge

	exact, hopeful []lattice.Counted
	packed         []byte
}

// prune records a pattern, and builds the family of its frequent extensions.
func (p *pruner) prune(records *results.Batch, m member, counted []lattice.Counted) (err error) {
	var exact []lattice.Counted
	complete := p.Counts && !p.Current.IsCap && len(counted) < mostRareExtensions
	if p.Counts {
		p.auditor.reset(m)
		p.exact = p.auditor.appendExact(p.exact[:0], counted, len(m.Symmetries) > 0)
		exact = p.exact
	}
	frequent := slices.DeleteFunc(counted, func(x lattice.Counted) bool { return int(x.Support) < p.Support })
	if p.judge != nil && !p.Current.IsCap {
		exact, p.hopeful = p.judge.Weigh(m.Label, exact, p.auditor.inFull, nil, p.hopeful[:0])
		frequent, err = p.hopeful, p.judge.Err()
	}
	p.packed = lattice.AppendCounted(p.packed[:0], exact)
	record := results.Record{
		Label: m.Label, Support: int(m.Support), Slice: len(p.Current.Level.Results.Lists), Number: int(m.number),
		Extensions: p.packed, Complete: complete,
	}
	for _, x := range frequent {
		record.BestChild = max(record.BestChild, int(x.Support))
	}
	records.Add(record)
	p.families.add(m.familyNumber, m.Child, frequent)
	return err
}
