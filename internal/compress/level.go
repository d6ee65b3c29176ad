package compress

import (
	"context"
	"iter"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/gravel/gravel/internal/job"
)

// batchEdges bounds the edges of the candidates that are screened together, and
// so the memory of their routes.
const batchEdges = 4096

// searcher runs one iteration's beam search.
type searcher struct {
	*job.Job
	*search
	judge
	work    *work
	hosts   *hosts
	workers []*worker
	parents []*parent

	// mu guards the level's substructures while workers add to them.
	mu         sync.Mutex
	hubLimited atomic.Bool
}

func newSearcher(j *job.Job, w *work, rules judge) *searcher {
	workers, room := w.Forest.plan(j.Budget)
	s := &searcher{Job: j, search: w.Search, judge: rules, work: w}
	s.hosts = &hosts{store: j.Store, forest: w.Forest, room: room, kept: map[int]func() (*host, error){}}
	for range workers {
		s.workers = append(s.workers, &worker{searcher: s, room: j.Budget.Share(25) / workers, reader: tableReader{store: j.Store}})
	}
	return s
}

// noteHubLimit notes that the hub limit has cut something short.
func (s *searcher) noteHubLimit() {
	if !s.hubLimited.Load() {
		s.hubLimited.Store(true)
	}
}

// nextLevel carries out the level after s.Edges, or what is left of it, and
// returns it.
func (s *searcher) nextLevel(ctx context.Context) (*level, error) {
	s.parents = s.parents[:0]
	for _, member := range s.Members {
		s.parents = append(s.parents, newParent(member))
	}
	if s.Level == nil {
		s.Level = &level{}
	}
	s.Begin(job.Progress{Stage: "compress", Level: s.Edges + 1})
	steps := []func(context.Context) error{s.countOffers, s.screen, s.refine, s.grow}
	l := s.Level
	for {
		s.Portion(float64(l.Step)/float64(len(steps)), float64(l.Step+1)/float64(len(steps)))
		if err := steps[l.Step](ctx); err != nil {
			return nil, err
		}
		if l.Step++; l.Step == len(steps) {
			s.closeLevel()
			return l, nil
		}
		if s.Due() {
			if err := s.Commit(ctx); err != nil {
				return nil, err
			}
		}
	}
}

// sweep does the units of all pages with the given lanes, or those of them that
// an interrupted sweep has left.
func (s *searcher) sweep(ctx context.Context, lanes int, work func(context.Context, int, int, iter.Seq[int]) error, save func() error) error {
	units := s.forest.Pages.Len() * lanes
	if s.Level.Pending == nil {
		s.Level.Pending = job.All(units)
	}
	note := func() { s.work.Crowded = s.work.Crowded || s.hubLimited.Load() }
	defer note()
	return s.Sweep(ctx, job.Sweep{Pending: &s.Level.Pending, Total: units, Workers: len(s.workers), Work: work, Save: func() error {
		if note(); save == nil {
			return nil
		}
		return save()
	}})
}

func (s *searcher) parentLanes() int { return max(1, len(s.parents)) }

// screen is the second step of a level. It tallies the candidates in ever larger
// batches, for as long as their bounds could put them in the shortlist.
func (s *searcher) screen(ctx context.Context) error {
	l := s.Level
	candidates, err := s.candidates(ctx)
	for err == nil {
		if l.Batch == nil {
			batch := max(2*batchLane, min(l.Screened, batchEdges/(s.Edges+1)))
			for _, sub := range candidates[l.Screened:min(len(candidates), l.Screened+batch)] {
				if s.admits(l.Top, s.shortlist(), sub) {
					sub.Tallies = [retired]tally{}
					l.Batch = append(l.Batch, sub)
				}
			}
			if l.Screened += len(l.Batch); l.Batch == nil {
				break
			}
			slices.SortStableFunc(l.Batch, func(a, b substructure) int { return a.Sources[0].compare(b.Sources[0]) })
		}
		err = s.screenBatch(ctx)
	}
	l.Offers = nil
	return err
}

func (s *searcher) screenBatch(ctx context.Context) error {
	l, probes := s.Level, s.newProbes(s.Level.Batch)
	lanes := (len(probes) + batchLane - 1) / batchLane
	err := s.sweep(ctx, lanes, func(ctx context.Context, worker, _ int, units iter.Seq[int]) error {
		w := s.workers[worker]
		return w.each(units, lanes, func(_, lane int) error {
			from, to := lane*batchLane, min(len(probes), (lane+1)*batchLane)
			return w.screenLane(ctx, probes[from:to], l.Batch[from:to])
		})
	}, nil)
	if err != nil {
		return err
	}
	for i, sub := range l.Batch {
		if sub.Value = s.estimate(&probes[i].shape, sub.Tallies); sub.Tallies[positive].Instances >= s.leastScreened() {
			l.Top = append(l.Top, sub)
		}
	}
	l.Top, l.Batch = s.top(l.Top, s.shortlist()), nil
	return nil
}

func (w *worker) screenLane(ctx context.Context, probes []*probe, subs []substructure) error {
	if w.Overlap && !w.inexact() {
		for i, p := range probes {
			tallies, err := w.distinct(ctx, p, nil)
			if err != nil {
				return err
			}
			w.credit(&subs[i], substructure{Tallies: tallies})
		}
		return nil
	}
	for i := range probes {
		w.pickers[i].reset(w.host, nil)
	}
	err := w.pick(ctx, probes)
	for i := range probes {
		w.credit(&subs[i], substructure{Tallies: w.pickers[i].tallies})
	}
	return err
}

// credit adds what one host holds of a substructure.
func (s *searcher) credit(sub *substructure, part substructure) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for side := range retired {
		sub.Tallies[side].add(part.Tallies[side])
		sub.Profiles[side].add(part.Profiles[side])
	}
}

// refine is the third step of a level. It measures the shortlist in full, where
// screening gave only estimates.
func (s *searcher) refine(ctx context.Context) error {
	l := s.Level
	if !s.refines() {
		return nil
	}
	if l.Batch == nil {
		l.Batch, l.Top = l.Top, nil
		for i := range l.Batch {
			l.Batch[i].Tallies = [retired]tally{}
		}
	}
	probes := s.newProbes(l.Batch)
	err := s.sweep(ctx, len(probes), func(ctx context.Context, worker, _ int, units iter.Seq[int]) error {
		w := s.workers[worker]
		return w.each(units, len(probes), func(_, lane int) error {
			part, err := w.measure(ctx, probes[lane])
			s.credit(&l.Batch[lane], part)
			return err
		})
	}, nil)
	if err != nil {
		return err
	}
	for i, sub := range l.Batch {
		if sub.Value = s.value(&probes[i].shape, &sub); sub.Tallies[positive].Instances >= s.least() {
			sub.Profiles = [retired]profile{}
			l.Top = append(l.Top, sub)
		}
	}
	l.Top, l.Batch = s.top(l.Top, s.width()), nil
	return nil
}

// verdict is what a level's ranked children mean for the search.
type verdict struct {
	// best is the list of the best with the first listed children in it, and
	// leads says that the first of all is new.
	best   []substructure
	listed int
	leads  bool
	stale  int
	// beam counts the children that are grown further.
	beam int
}

func (s *searcher) verdict() verdict {
	top, edges := s.Level.Top, s.Edges+1
	v := verdict{best: s.Leaders, stale: s.Stale}
	if len(top) > 0 && edges >= s.MinEdges {
		v.best = s.top(slices.Concat(v.best, top), s.Best)
		for _, sub := range v.best {
			if sub.Edges == edges {
				v.listed++
			}
		}
		if v.leads = v.best[0].Edges == edges; v.leads {
			v.stale = 0
		} else {
			v.stale += s.setback(top[0], v.best[0])
		}
	}
	if edges < s.lastLevel() && (s.MaxEdges > 0 || v.stale < patience) {
		v.beam = len(s.top(slices.Clone(top), s.Beam))
	}
	return v
}

// setback returns how much of the search's patience a level uses up, whose top is behind the best.
// Later iterations pay more the further they have gone, and inexact levels the more edits they
// allow, since those cost steeply more.
func (s *searcher) setback(top, best substructure) int {
	last, edits := s.Members[0], s.allowance(2*top.Edges+1)
	switch {
	case edits > 1 && top.Tallies[positive].Instances < last.Tallies[positive].Instances:
		return edits
	case top.Value > last.Value && !s.hopeless(top, best):
		return 0
	case len(s.work.Iterations) > 0:
		return 1 + (top.Edges-best.Edges)/patience
	}
	return 1
}

// shortlist returns how many children pass screening. A costly search that has fallen behind values few in full.
func (s *searcher) shortlist() int {
	if !s.refines() || s.Stale > 0 && s.MaxEdges == 0 && s.allowance(2*s.Edges+3) > 1 {
		return s.width()
	}
	return 4 * max(4, s.width())
}

// hopeless reports whether sub has too few instances to cover as many edges as
// the best does, however large it grows.
func (s *searcher) hopeless(sub, best substructure) bool {
	return sub.Tallies[positive].Instances*s.lastLevel() < best.Tallies[positive].Edges
}

// closeLevel makes the level's winners the beam.
func (s *searcher) closeLevel() {
	l, v := s.Level, s.verdict()
	lanes, lane := max(v.beam, v.listed), 0
	s.Edges++
	for i := range v.best {
		if sub := &v.best[i]; sub.Edges == s.Edges {
			sub.Sources, sub.Listed, sub.Lane = nil, newTable(&l.Listed, lanes), lane
			lane++
		}
	}
	if v.leads {
		s.Chosen = newTable(&l.Chosen, lanes)
	}
	s.work.Capped = s.work.Capped || v.leads && s.MaxEdges == 0 && s.Edges == s.lastLevel()
	s.Members, s.Table, s.Leaders = l.Top[:v.beam], newTable(&l.Table, lanes), v.best
	s.Stale, s.Level, s.Done = v.stale, nil, v.beam == 0
}
