package pipeline

import (
	"cmp"
	"context"
	"errors"
	"iter"
	"sync/atomic"
	"time"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/vmihailenco/msgpack/v5"

	"github.com/gravel/gravel"
	"github.com/gravel/gravel/internal/base/budget"
	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/base/wire"
	"github.com/gravel/gravel/internal/job/workspace"
)

// inboxRoom is the memory for each kind of record that a waiting step takes in.
const inboxRoom = 2 * budget.MiB

// turn lets one step at a time use the process's memory and cores. A runner may
// start any number of bundles at once.
var turn = make(chan struct{}, 1)

// activeSteps counts the steps under way in this process.
var activeSteps atomic.Int32

// awaitSteps gives the steps under way in this process a moment to remove their stores.
func awaitSteps() {
	for deadline := time.Now().Add(800 * time.Millisecond); activeSteps.Load() > 0 && time.Now().Before(deadline); {
		time.Sleep(10 * time.Millisecond)
	}
}

// scratch is where a step works: a temporary store, its sorted records, and the budget.
type scratch struct {
	kv.Store
	budget.Budget
	// inbox holds the records of each kind in order, one a block.
	inbox [kinds]kv.Run
	plan  plan
}

// inScratch takes in a step's records, if it has any, and calls work in its turn. All
// bundles of a process share one stream from the runner, so a step that had the
// turn while it waited for records could block them for good.
func (s *step) inScratch(ctx context.Context, name string, next func(*record) bool, work func(*scratch) error) (err error) {
	activeSteps.Add(1)
	defer activeSteps.Add(-1)
	if err := s.task.checkWanted(ctx); err != nil {
		return err
	}
	d := &scratch{Budget: s.budget}
	if d.Store, err = workspace.Scratch(); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, d.Erase()) }()
	sorters, err := d.receive(ctx, next)
	if err != nil {
		return err
	}
	select {
	case turn <- struct{}{}:
		defer func() { <-turn }()
	case <-ctx.Done():
		return ctx.Err()
	}
	began := time.Now()
	for k, sorter := range sorters {
		if d.inbox[k], err = d.sort(ctx, sorter); err != nil {
			return err
		}
	}
	err = work(d)
	beam.NewCounter(namespace, name+" ms").Inc(ctx, time.Since(began).Milliseconds())
	return err
}

func (d *scratch) receive(ctx context.Context, next func(*record) bool) (map[kind]*kv.Sorter, error) {
	sorters, bytes := map[kind]*kv.Sorter{}, 0
	var feeds [kinds]*kv.Feed
	for r := (record{}); next != nil && next(&r); r = (record{}) {
		if r.Kind == kindPlan {
			if err := msgpack.Unmarshal(r.Value, &d.plan); err != nil {
				return nil, err
			}
			continue
		}
		if feeds[r.Kind] == nil {
			sorters[r.Kind] = kv.NewSorter(d.Store)
			feeds[r.Kind] = sorters[r.Kind].Feed(inboxRoom)
		}
		if err := cmp.Or(feeds[r.Kind].Add(r.Key, r.Value), ctx.Err()); err != nil {
			return nil, err
		}
		bytes += len(r.Key) + len(r.Value)
	}
	shuffled.Inc(ctx, int64(bytes))
	return sorters, nil
}

func (d *scratch) sort(ctx context.Context, sorter *kv.Sorter) (kv.Run, error) {
	w := d.NewWriter()
	defer w.Discard()
	var block []byte
	err := sorter.Drain(ctx, func(key, value []byte) error {
		block = append(wire.AppendText(block[:0], key), value...)
		return w.Append(block)
	})
	if err != nil {
		return kv.Run{}, err
	}
	return w.Finish()
}

func (d *scratch) has(k kind) bool { return d.inbox[k].Entries > 0 }

// records yields the records of a kind in order. Each is valid until the next.
func (d *scratch) records(ctx context.Context, k kind) iter.Seq2[record, error] {
	return func(yield func(record, error) bool) {
		if !d.has(k) {
			return
		}
		cursor := d.Scan(d.inbox[k])
		defer cursor.Close()
		for ctx.Err() == nil && cursor.Next() {
			in := wire.NewReader(cursor.Value())
			if key := in.Text(); !yield(record{k, key, cursor.Value()[in.Offset():]}, nil) {
				return
			}
		}
		if err := cmp.Or(cursor.Err(), ctx.Err()); err != nil {
			yield(record{}, err)
		}
	}
}

func (d *scratch) resources() gravel.Resources {
	return gravel.Resources{Memory: d.Total, Workers: d.Workers}
}
