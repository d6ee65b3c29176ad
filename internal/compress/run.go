package compress

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sort"
	"strconv"
	"strings"

	"github.com/gravel/gravel/count"
	"github.com/gravel/gravel/internal/base/budget"
	"github.com/gravel/gravel/internal/base/column"
	"github.com/gravel/gravel/internal/base/fault"
	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/job"
	"github.com/gravel/gravel/internal/job/workspace"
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
	task    *workspace.Task
	job     *job.Job
	onLevel func(Level)
	// garbage estimates the bytes of the runs that the next commit will free.
	garbage int64
}

// Start compresses the input, or continues that job. Its levels go to onLevel.
func Start(ctx context.Context, in workspace.Input, resources workspace.Resources, settings Settings, onLevel func(Level)) (*Results, error) {
	settings, err := settings.Complete()
	if err != nil {
		return nil, err
	}
	r := &runner{State: new(State), onLevel: onLevel}
	if r.task, err = workspace.StartTask(ctx, in, resources, Kind, fmt.Sprint(settings), r.State); err != nil {
		return nil, err
	}
	return r.finish(ctx, r.admit(ctx, settings))
}

// Resume finishes an interrupted job.
func Resume(ctx context.Context, resources workspace.Resources, onLevel func(Level)) (_ *Results, err error) {
	r := &runner{State: new(State), onLevel: onLevel}
	if r.task, err = workspace.ResumeTask(resources, Kind, r.State); err != nil {
		return nil, err
	}
	resources.Notify(r.standing())
	return r.finish(ctx, r.task.Reopen(ctx, &r.Head))
}

// admit checks the request against what the store holds, and records it. Other
// settings may reuse the loaded graphs, but not discard an unfinished search.
func (r *runner) admit(ctx context.Context, settings Settings) error {
	s := r.State
	if continued, err := r.task.Admit(&s.Head); err != nil {
		return err
	} else if continued {
		if flag := s.Settings.Difference(settings); flag != "" {
			if s.Finished {
				// A mistyped class must not cost the stored result.
				if err := settings.CheckClasses(ctx, r.task.Store, &s.Set); err != nil {
					return err
				}
			} else if s.Work != nil {
				return r.task.Space.Mismatch(flag + " differs from the unfinished run's")
			}
			s.Work, s.Finished = nil, false
		}
		r.task.Resources.Notify(s.standing())
	}
	s.Settings = settings
	return r.task.Record(ctx)
}

// finish runs the job, unless setting it up failed with err.
func (r *runner) finish(ctx context.Context, err error) (*Results, error) {
	t := r.task
	if r.job = t.Job; err == nil {
		err = t.Run(ctx, r.run)
	}
	if err == nil {
		return newResults(t, r.State, nil), nil
	}
	if errors.Is(err, fault.ErrStopped) {
		// The state in memory may be halfway through a step.
		saved := new(State)
		if _, readErr := t.Store.State(saved); readErr == nil && saved.searching() {
			return newResults(t, saved, err), nil
		}
	}
	return nil, t.Close(err)
}

func (s *State) searching() bool { return s.Work != nil && s.Work.Forest != nil }

// Export reads what is finished in a store, without changing it.
func Export(resources workspace.Resources) (*Results, error) {
	state := new(State)
	t, err := workspace.ReadTask(resources, Kind, state)
	if err != nil {
		return nil, err
	}
	if !state.searching() {
		return nil, t.Close(fault.New(fault.ErrMismatch, "the run in %s has not begun its search: continue it with gravel resume", resources.Store))
	}
	return newResults(t, state, nil), nil
}

func (r *runner) run(ctx context.Context) error {
	if err := r.task.Load(ctx, &r.Head); err != nil {
		return err
	}
	if err := r.begin(ctx); err != nil {
		return err
	}
	for w := r.Work; !w.Exhausted && len(w.Iterations) != r.Settings.Iterations; {
		if err := r.iterate(ctx); err != nil {
			return err
		}
	}
	r.Finished = true
	return r.task.Record(ctx)
}

// standing tells a user where a run goes on from.
func (s *State) standing() string {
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
