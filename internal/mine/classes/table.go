// Package classes counts the graphs of each class among those that hold a
// pattern, and scores how well the pattern separates the classes.
package classes

import (
	"cmp"
	"context"
	"errors"
	"iter"
	"math/bits"
	"slices"
	"strconv"
	"strings"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/column"
	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/base/wire"
)

// Most is the most classes that a set may have. A column with more values holds
// measurements or names, and each would add a column to every pattern.
const Most = 1000

// mostText bounds the bytes of all class names together.
const mostText = 1 << 20

// ErrTooMany is a column whose values are too many or too long to be classes.
var ErrTooMany = errors.New("the graphs have more than 1000 different classes, or over 1 MiB of class names")

// Table knows the class of every graph. It is safe for concurrent use.
type Table struct {
	// Classes is in the order of the names: numbers by value, then other texts.
	Classes []graph.Class

	store  kv.Store
	column column.Column
	// codes holds each class's index plus one. A graph without a class has code 0.
	codes map[string]uint64
	// packed holds the codes of the first held graphs, in 1<<shift bits each. The
	// others, if room ran out, are read from the store.
	packed []uint64
	shift  int
	held   int
}

// Load reads a column of classes into about room bytes.
func Load(ctx context.Context, s kv.Store, c column.Column, room int) (*Table, error) {
	t := &Table{store: s, column: c, codes: map[string]uint64{}}
	if err := t.census(ctx); err != nil {
		return nil, err
	}
	t.shift = bits.Len(uint(max(1, bits.Len(uint(len(t.Classes)))) - 1))
	t.held = min(c.Len, room*8>>t.shift)
	t.packed = make([]uint64, (t.held<<t.shift+63)/64)
	return t, t.each(ctx, t.held, func(number int, name string) error {
		at := number << t.shift
		t.packed[at/64] |= t.codes[name] << (at % 64)
		return nil
	})
}

func (t *Table) census(ctx context.Context) error {
	text := 0
	err := t.each(ctx, t.column.Len, func(_ int, name string) error {
		if name == "" {
			return nil
		}
		code := t.codes[name]
		if code == 0 {
			if text += len(name); len(t.Classes) == Most || text > mostText {
				return ErrTooMany
			}
			name = strings.Clone(name) // lets go of its page
			t.Classes = append(t.Classes, graph.Class{Name: name})
			code = uint64(len(t.Classes))
			t.codes[name] = code
		}
		t.Classes[code-1].Graphs++
		return nil
	})
	slices.SortFunc(t.Classes, func(a, b graph.Class) int { return compareNames(a.Name, b.Name) })
	for i, class := range t.Classes {
		t.codes[class.Name] = uint64(i + 1)
	}
	return err
}

func compareNames(a, b string) int {
	x, xErr := strconv.ParseFloat(a, 64)
	y, yErr := strconv.ParseFloat(b, 64)
	switch {
	case xErr == nil && yErr == nil:
		return cmp.Or(cmp.Compare(x, y), cmp.Compare(a, b))
	case xErr == nil:
		return -1
	case yErr == nil:
		return 1
	}
	return cmp.Compare(a, b)
}

func (t *Table) each(ctx context.Context, graphs int, visit func(number int, name string) error) error {
	reader := column.NewReader(t.store, t.column, 0)
	for number := range graphs {
		name, err := reader.At(number)
		if err == nil {
			err = visit(number, name)
		}
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return err
		}
	}
	return nil
}

// Count returns how many of the graphs are in each class, reusing the memory of
// buffer. It is fastest if their numbers rise.
func (t *Table) Count(buffer []int, graphs iter.Seq2[int, error]) ([]int, error) {
	counts := wire.Resize(buffer, len(t.Classes))
	clear(counts)
	mask := uint64(1)<<(1<<t.shift) - 1
	var overflow *column.Reader
	for number, err := range graphs {
		var code uint64
		if err == nil && number < t.held {
			at := uint(number) << t.shift
			code = t.packed[at/64] >> (at % 64) & mask
		} else if err == nil {
			if overflow == nil {
				overflow = column.NewReader(t.store, t.column, 0)
			}
			var name string
			name, err = overflow.At(number)
			code = t.codes[name]
		}
		if err != nil {
			return nil, err
		}
		if code > 0 {
			counts[code-1]++
		}
	}
	return counts, nil
}
