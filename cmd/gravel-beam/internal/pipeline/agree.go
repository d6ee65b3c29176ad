package pipeline

import (
	"bytes"
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"

	"github.com/gravel/gravel/cmd/gravel-beam/internal/files"
	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/base/wire"
	"github.com/gravel/gravel/internal/job/workspace"
)

// usualAllowance is how many patterns a part may visit before any are counted in the others.
// The higher its support, the less it owes to chance, and the fewer rounds are called for.
func (p *plan) usualAllowance() int { return min(max(4000, 100*p.PartSupport), 100_000) }

// agreement is what is known of the candidates in the whole set.
type agreement struct {
	// unfinished holds the parts that are still to be mined, each with the size up to which it has been.
	unfinished map[int]int
	rounds     []round
	// supports holds those of all rounds' candidates, in the order of their files.
	supports []int
	// key sums up all rounds so far. Tasks are named after it, so that one is reused only for the same question.
	key string
}

// round is one turn of mining and counting.
type round struct {
	// candidates and rare name files of patterns, and counts the tasks that counted them.
	candidates, rare string
	counts           []string
	// first is the number of its first candidate.
	first int
}

func newAgreement(p plan) *agreement {
	a := &agreement{unfinished: map[int]int{}, key: strconv.Itoa(p.Support)}
	for part := range p.Parts {
		a.unfinished[part] = 0
	}
	return a
}

// agree mines the unfinished parts further, and finds the supports of the patterns that are new.
func (l *launcher) agree(ctx context.Context, a *agreement) error {
	var rare []string
	for _, earlier := range a.rounds {
		rare = append(rare, earlier.rare)
	}
	var tasks []task
	for _, part := range slices.Sorted(maps.Keys(a.unfinished)) {
		m := &mining{Part: part, Agreed: a.unfinished[part], Allowance: cmp.Or(l.allowance, l.Plan.usualAllowance()), Rare: rare}
		tasks = append(tasks, task{Name: fmt.Sprintf("mine-%s-%d-%d", a.key, part, m.Agreed), Mine: m})
	}
	if err := firstRefusal(l.each(ctx, "mine", tasks)); err != nil {
		return err
	}
	r := round{candidates: "candidates-" + a.key, first: len(a.supports)}
	if err := l.propose(ctx, a, tasks, r.candidates); err != nil {
		return err
	}
	if err := l.count(ctx, a, &r); err != nil {
		return err
	}
	r.rare = "rare-" + a.key
	a.rounds = append(a.rounds, r)
	return files.WriteRecords(ctx, l.path(r.rare), func(put func([]byte) error) error {
		return l.eachCandidate(ctx, r, func(number int, pattern []byte) error {
			if a.supports[number] >= l.Plan.Support || len(a.unfinished) == 0 {
				return nil
			}
			return put(pattern)
		})
	})
}

// propose writes the patterns that no earlier round has had, each after its support if that needs no
// counting, or else after 0. They go by size and falling support, since the matcher takes the edges that
// it meets first for the common ones.
func (l *launcher) propose(ctx context.Context, a *agreement, mined []task, name string) (err error) {
	store, err := workspace.Scratch()
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, store.Erase()) }()
	sightings, ordered := kv.NewSorter(store), kv.NewSorter(store)
	if err := l.gatherSightings(ctx, a, mined, sightings.Feed(l.budget.Share(40))); err != nil {
		return err
	}
	var pattern []byte
	var seen sighting
	feed := ordered.Feed(l.budget.Share(40))
	settle := func() error {
		if seen.parts == 0 || seen.judged {
			return nil
		}
		known := seen.support * int(wire.Bit(seen.parts == l.Plan.Parts && !l.Plan.Lists))
		return feed.Add(append(numberKey(edgesOf(pattern), ^seen.support), pattern...), append(wire.Append(nil, known), pattern...))
	}
	err = sightings.Drain(ctx, func(key, value []byte) (err error) {
		if !bytes.Equal(key, pattern) {
			err = settle()
			pattern, seen = append(pattern[:0], key...), sighting{}
		}
		in := wire.NewReader(value)
		seen = sighting{seen.parts + 1, seen.support + in.Int(), seen.judged || value[0] == 0}
		return err
	})
	if err = cmp.Or(err, settle()); err != nil {
		return err
	}
	sum := sha256.New()
	fmt.Fprint(sum, a.key)
	err = files.WriteRecords(ctx, l.path(name), func(put func([]byte) error) error {
		return ordered.Drain(ctx, func(_, record []byte) error {
			in := wire.NewReader(record)
			a.supports = append(a.supports, in.Int())
			sum.Write(record)
			return put(record)
		})
	})
	a.key = hex.EncodeToString(sum.Sum(nil)[:8])
	return err
}

// sighting sums up the parts that report a pattern.
type sighting struct {
	parts, support int
	judged         bool
}

// gatherSightings feeds the mined patterns with their supports, and those of earlier rounds with 0.
// It also notes how far each part has got.
func (l *launcher) gatherSightings(ctx context.Context, a *agreement, mined []task, feed *kv.Feed) (err error) {
	for i := 0; i < len(a.rounds) && err == nil; i++ {
		err = l.eachCandidate(ctx, a.rounds[i], func(_ int, pattern []byte) error { return feed.Add(pattern, []byte{0}) })
	}
	for i := 0; i < len(mined) && err == nil; i++ {
		err = files.ReadRecords(ctx, l.path(mined[i].Name), func(record []byte) error {
			in := wire.NewReader(record)
			switch n := in.Int(); {
			case in.More():
				return feed.Add(record[in.Offset():], record[:in.Offset()])
			case n > 0:
				a.unfinished[mined[i].Mine.Part] = n
			default:
				delete(a.unfinished, mined[i].Mine.Part)
			}
			return nil
		})
	}
	return err
}

// count has every part count the candidates whose supports are not known, and adds the counts up.
func (l *launcher) count(ctx context.Context, a *agreement, r *round) error {
	var tasks []task
	for part, open := 0, slices.Contains(a.supports[r.first:], 0); part < l.Plan.Parts && open; part++ {
		r.counts = append(r.counts, fmt.Sprintf("count-%s-%d", a.key, part))
		tasks = append(tasks, task{Name: r.counts[part], Count: &counting{Part: part, Candidates: r.candidates, First: r.first}})
	}
	err := firstRefusal(l.each(ctx, "count", tasks))
	for i := 0; i < len(tasks) && err == nil; i++ {
		err = files.ReadRecords(ctx, l.path(tasks[i].Name), func(record []byte) error {
			in := wire.NewReader(record)
			number := in.Int()
			a.supports[number] += in.Int()
			return nil
		})
	}
	return err
}

func (s *setting) eachCandidate(ctx context.Context, r round, visit func(number int, pattern []byte) error) error {
	number := r.first - 1
	return files.ReadRecords(ctx, s.path(r.candidates), func(record []byte) error {
		in := wire.NewReader(record)
		in.Int()
		number++
		return visit(number, record[in.Offset():])
	})
}
