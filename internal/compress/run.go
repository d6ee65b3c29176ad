package compress

import (
	"cmp"
	"context"
	"fmt"
	"sort"
	"strconv"
	"strings"

	"github.com/gravel/gravel/count"
	"github.com/gravel/gravel/internal/base/budget"
	"github.com/gravel/gravel/internal/base/column"
	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/job"
	"github.com/gravel/gravel/internal/mine/census"
)

// namePrefix and a number make the label of a replaced instance.
const namePrefix = "SUB_"

// Level describes a finished level of a search.
type Level struct {
	// Iteration counts from 1.
	Iteration, Edges int
	// Value and Instances are those of the level's best substructure.
	Value     float64
	Instances int
}

type runner struct {
	*State
	job     *job.Job
	onLevel func(Level)
	// garbage estimates the bytes of the runs that the next commit will free.
	garbage int64
}

// Run carries out the job whose state is s, or what is left of it. The graphs
// must be loaded. It calls onLevel for each level that has a substructure.
func (s *State) Run(ctx context.Context, j *job.Job, onLevel func(Level)) error {
	r := &runner{State: s, job: j, onLevel: onLevel}
	if err := r.begin(ctx); err != nil {
		return err
	}
	for w := s.Work; !w.Exhausted && len(w.Iterations) != s.Settings.Iterations; {
		if err := r.iterate(ctx); err != nil {
			return err
		}
	}
	s.Finished = true
	return nil
}

// Standing tells a user where a run goes on from.
func (s *State) Standing() string {
	switch w := s.Work; {
	case s.Finished:
		return "reusing the stored run"
	case !s.Set.Loaded:
		return fmt.Sprintf("resuming with %d graphs loaded", s.Set.Graphs)
	case w == nil || w.Forest == nil:
		return "reusing the loaded graphs"
	case w.Search == nil:
		return fmt.Sprintf("resuming at iteration %d", len(w.Iterations)+1)
	default:
		return fmt.Sprintf("resuming at iteration %d, level %d", len(w.Iterations)+1, w.Search.Edges+1)
	}
}

func (r *runner) begin(ctx context.Context) error {
	if r.Work == nil {
		if err := r.Settings.CheckClasses(ctx, r.job.Store, &r.Set); err != nil {
			return err
		}
		r.Work = &work{}
	}
	if r.Work.Forest != nil {
		return nil
	}
	if r.Census == nil {
		r.Census = new(census.New(&r.Set, 1))
	}
	r.job.Begin(job.Progress{Stage: "census"})
	if err := count.Edges(ctx, r.job, &r.Set, r.Census); err != nil {
		return err
	}
	r.job.Begin(job.Progress{Stage: "prepare"})
	if err := r.prepare(ctx); err != nil {
		return err
	}
	return r.job.Commit(ctx)
}

// labels counts the input's labels and those of the finished iterations.
func (s *State) labels() int { return s.Census.Labels.Len + len(s.Work.Iterations) }

// iterate finds the best substructures, and reduces the forest by the first.
func (r *runner) iterate(ctx context.Context) error {
	w := r.Work
	if w.Search == nil {
		w.Search = &search{}
	}
	if err := r.search(ctx); err != nil {
		return err
	}
	if w.Exhausted = len(w.Search.Leaders) == 0; !w.Exhausted {
		name, err := r.nextName()
		if err != nil {
			return err
		}
		r.job.Begin(job.Progress{Stage: "reduce"})
		before := w.Forest.total()
		if err := r.reduce(ctx); err != nil {
			return err
		}
		w.Iterations = append(w.Iterations, iteration{name, w.Search.Leaders})
		if w.Idle++; before.Edges-w.Forest.total().Edges > w.Search.Leaders[0].Edges {
			w.Idle = 0
		}
		w.Exhausted = r.Settings.givesUp(w.Idle)
	}
	w.Search = nil
	return r.settle(ctx, w.Forest.Pages)
}

// settle commits after a step that wrote some blocks in place of others, if a
// checkpoint is due or there is space to win. A commit takes time in proportion
// to the iterations so far, of which a small graph can have thousands.
func (r *runner) settle(ctx context.Context, written kv.Blocks) error {
	if r.garbage += 16*budget.KiB + written.Bytes(); r.garbage < 4*budget.MiB && !r.job.Due() {
		return nil
	}
	r.garbage = 0
	return r.job.Commit(ctx)
}

func (r *runner) search(ctx context.Context) error {
	s := newSearcher(r.job, r.Work, judge{r.Settings, r.Work.Forest, r.labels()})
	for !s.Done {
		l, err := s.nextLevel(ctx)
		if err != nil {
			return err
		}
		if len(l.Top) > 0 {
			r.onLevel(Level{len(r.Work.Iterations) + 1, s.Edges, l.Top[0].Value, l.Top[0].Tallies[positive].Instances})
		}
		if err := r.settle(ctx, s.Table.Runs); err != nil {
			return err
		}
	}
	return nil
}

// nextName returns the next numbered name that is no label of the input.
func (r *runner) nextName() (name string, err error) {
	number := 0
	if done := r.Work.Iterations; len(done) > 0 {
		number, err = strconv.Atoi(strings.TrimPrefix(done[len(done)-1].Name, namePrefix))
	}
	labels := column.NewReader(r.job.Store, r.Census.Labels, budget.MiB)
	for taken := true; taken && err == nil; {
		number++
		name = fmt.Sprint(namePrefix, number)
		_, taken = sort.Find(r.Census.Labels.Len, func(i int) int {
			label, readErr := labels.At(i)
			err = cmp.Or(err, readErr)
			return strings.Compare(name, label)
		})
	}
	return name, err
}
