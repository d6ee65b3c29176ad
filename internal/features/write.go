package features

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/gravel/gravel/internal/base/budget"
	"github.com/gravel/gravel/internal/base/fault"
	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/job/dataset"
	"github.com/gravel/gravel/internal/write/escape"
)

const (
	bufferSize = 256 * budget.KiB
	zeroCells  = 4096
	// mostClasses is the most classes that get numbers, and shownClasses the most
	// that a notice names.
	mostClasses, shownClasses = 10_000, 20
)

// Matrix writes a finished table.
type Matrix struct {
	Table  *Table
	Store  kv.Store
	Set    *dataset.Set
	Budget budget.Budget
}

// buffer gathers output. Unlike a bufio.Writer it can be appended to in place.
type buffer struct {
	to    io.Writer
	bytes []byte
}

// spill writes the bytes out once they are many.
func (b *buffer) spill() error {
	if len(b.bytes) < bufferSize {
		return nil
	}
	return b.flush()
}

func (b *buffer) flush() error {
	_, err := b.to.Write(b.bytes)
	b.bytes = b.bytes[:0]
	return err
}

// eachRow calls write for each graph with the table turned to it.
func (m Matrix) eachRow(ctx context.Context, out *buffer, write func(graph int, names dataset.Names, r *rows) error) error {
	names, r := m.Set.Names(m.Store, 0), m.Table.rows(m.Store)
	for graph := range m.Set.Graphs {
		if err := cmp.Or(ctx.Err(), write(graph, names, r)); err != nil {
			return err
		}
		if err := out.spill(); err != nil {
			return err
		}
	}
	return out.flush()
}

// WriteCSV writes a column for the graphs' ids and one for each pattern.
func (m Matrix) WriteCSV(ctx context.Context, w io.Writer) error {
	out := &buffer{w, []byte("graph")}
	patterns := m.Table.Patterns.Names(m.Store, 0)
	for p := range m.Table.Patterns.Graphs {
		id, err := patterns.ID(p)
		out.bytes = escape.CSVCell(append(out.bytes, ','), id)
		if err := cmp.Or(err, out.spill()); err != nil {
			return err
		}
	}
	out.bytes = append(out.bytes, '\n')
	zeros, column := strings.Repeat(",0", zeroCells), 0
	zerosUpTo := func(end int) (err error) {
		for ; column < end && err == nil; err = out.spill() {
			n := min(end-column, zeroCells)
			out.bytes, column = append(out.bytes, zeros[:2*n]...), column+n
		}
		return err
	}
	cell := func(pattern int, value []byte) error {
		if err := zerosUpTo(pattern); err != nil {
			return err
		}
		out.bytes, column = append(append(out.bytes, ','), value...), column+1
		return out.spill()
	}
	return m.eachRow(ctx, out, func(graph int, names dataset.Names, r *rows) error {
		id, err := names.ID(graph)
		out.bytes, column = escape.CSVCell(out.bytes, id), 0
		err = cmp.Or(err, r.next(ctx, cell), zerosUpTo(m.Table.Patterns.Graphs))
		out.bytes = append(out.bytes, '\n')
		return err
	})
}

// WriteLIBSVM writes each graph's class, and the patterns that it holds numbered
// from 1. If the classes have to be given numbers, it tells notify which.
func (m Matrix) WriteLIBSVM(ctx context.Context, w io.Writer, notify func(string)) error {
	numbers, err := m.numberClasses(notify)
	if err != nil {
		return err
	}
	if missing := m.Set.Graphs - m.Set.Classified; missing > 0 && m.Set.Classified > 0 {
		notify(fmt.Sprintf("warning: %d of the graphs have no class, and LIBSVM gives them the class 0: remove them from the input before you train on it", missing))
	}
	out := &buffer{to: w}
	cell := func(pattern int, value []byte) error {
		out.bytes = append(append(strconv.AppendInt(append(out.bytes, ' '), int64(pattern+1), 10), ':'), value...)
		return out.spill()
	}
	return m.eachRow(ctx, out, func(graph int, names dataset.Names, r *rows) error {
		class, err := names.Class(graph)
		if numbers != nil || class == "" {
			class = strconv.Itoa(numbers[class])
		}
		out.bytes = append(out.bytes, class...)
		err = cmp.Or(err, r.next(ctx, cell))
		out.bytes = append(out.bytes, '\n')
		return err
	})
}

// numberClasses numbers the classes from 1 in the order of their texts. It
// returns nil if they are numbers already.
func (m Matrix) numberClasses(notify func(string)) (map[string]int, error) {
	if m.Set.Classified == 0 {
		return nil, nil
	}
	decimal := regexp.MustCompile(`^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$`)
	names, numbers, numeric := m.Set.Names(m.Store, 0), map[string]int{}, true
	for graph := range m.Set.Graphs {
		class, err := names.Class(graph)
		if err != nil {
			return nil, err
		}
		if _, seen := numbers[class]; !seen && class != "" {
			if numeric = numeric && decimal.MatchString(class); len(numbers) <= mostClasses {
				numbers[strings.Clone(class)] = 0
			}
		}
	}
	if numeric {
		return nil, nil
	}
	if len(numbers) > mostClasses {
		return nil, fault.New(fault.ErrLimit, "LIBSVM needs numbers for classes, and over %d classes are too many to number: write CSV instead", mostClasses)
	}
	var shown []string
	for i, class := range slices.Sorted(maps.Keys(numbers)) {
		if numbers[class] = i + 1; i < shownClasses {
			shown = append(shown, fmt.Sprintf("%d is %q", i+1, class))
		}
	}
	notify("LIBSVM needs numbers for classes, so they are numbered in text order: " + strings.Join(shown, ", "))
	return numbers, nil
}
