package contrast

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/fault"
	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/base/wire"
	"github.com/gravel/gravel/internal/job/dataset"
	"github.com/gravel/gravel/internal/job/workspace"
	"github.com/gravel/gravel/internal/mine/classes"
)

// mostNumbers is the most values that a column of numbers can have and still be classes.
const mostNumbers = 10

// The classes that a threshold makes.
const high, low = "high", "low"

var (
	missingMarks = []string{"", "na", "n/a", "#n/a", "nan", "null", "none", "?", "-", "."}
	// Of two classes of one size, one with such a name is not the focus.
	backgrounds = []string{"no", "false", "negative", "inactive", "control", "healthy", "normal", "benign", "other", low}
)

// division says which classes are the focus.
type division struct {
	// table is nil if there are too many classes, or if a threshold takes their place.
	table     *classes.Table
	threshold *float64
	focus     []string
	// numeric says that the classes are numbers, so that a mark such as NA is none.
	numeric bool
}

// divide settles the focus, and tells the user what it has assumed.
func divide(ctx context.Context, t *workspace.Task, head *workspace.Head, s Settings) (*division, error) {
	if name := head.Origin.Options.Class; head.Set.Classified == 0 && name != "" {
		return nil, fault.New(fault.ErrOption, "no graph has a class under --class %s: name a column, field or attribute that is filled in", name)
	} else if head.Set.Classified == 0 {
		return nil, fault.New(fault.ErrOption, "the graphs have no classes to contrast: name the column, field or attribute that holds them with --class")
	}
	d := &division{threshold: s.Threshold, numeric: true}
	values, err := d.survey(ctx, t.Store, &head.Set)
	if err != nil {
		return nil, err
	}
	known := []graph.Class{{Name: low, Graphs: values.count - values.above}, {Name: high, Graphs: values.above}}
	if d.threshold != nil && min(known[0].Graphs, known[1].Graphs) == 0 {
		return nil, fault.New(fault.ErrOption, "--threshold %v leaves all graphs on one side: the values run from %v to %v", *d.threshold, values.least, values.most)
	} else if d.threshold == nil {
		if d.table, err = classes.Load(ctx, t.Store, head.Set.Classes, t.Budget.Share(5)); err != nil && !errors.Is(err, classes.ErrTooMany) {
			return nil, err
		}
		known = d.classes()
	}
	switch {
	case d.threshold == nil && d.numeric && (d.table == nil || len(known) > mostNumbers && len(s.Focus) == 0):
		return nil, fault.New(fault.ErrOption, "the classes are numbers with many values, from %v to %v: give --threshold X, such as --threshold %.3g, to contrast the graphs from X up with those below",
			values.least, values.most, values.sum/float64(values.count))
	case d.threshold == nil && d.table == nil:
		return nil, fault.New(fault.ErrLimit, "%w: give a --class with fewer values", classes.ErrTooMany)
	case len(known) < 2:
		return nil, fault.New(fault.ErrOption, "a contrast needs graphs of two or more classes, and these have only %s: give another --class", listClasses(known))
	case len(s.Focus) == 0:
		d.focus = []string{rarest(known, t.Resources.Notify)}
		return d, nil
	}
	return d, d.choose(s.Focus, known)
}

// classes returns those of the table that are no mark for a missing number.
func (d *division) classes() []graph.Class {
	if d.table == nil {
		return nil
	}
	return slices.DeleteFunc(slices.Clone(d.table.Classes), func(c graph.Class) bool { return d.classOf(c.Name) == "" })
}

// numbers sums up the classes that are numbers.
type numbers struct {
	count, above     int
	least, most, sum float64
}

func (d *division) survey(ctx context.Context, st kv.Store, set *dataset.Set) (numbers, error) {
	n, names := numbers{least: math.Inf(1), most: math.Inf(-1)}, set.Names(st, 0)
	for graph := 0; graph < set.Graphs && d.numeric; graph++ {
		text, err := names.Class(graph)
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return n, err
		}
		if x, ok := number(text); ok {
			n = numbers{n.count + 1, n.above + int(wire.Bit(d.classOf(text) == high)), min(n.least, x), max(n.most, x), n.sum + x}
		} else if d.numeric = isMissing(text); !d.numeric && d.threshold != nil {
			id, err := names.ID(graph)
			return n, cmp.Or(err, fault.New(fault.ErrOption, "--threshold needs numbers, and the graph %q has the class %q: correct it, or name a class with --focus instead", id, text))
		}
	}
	d.numeric = d.numeric && (n.count > 0 || d.threshold != nil)
	return n, nil
}

// number also reads a decimal comma and a typeset minus.
func number(text string) (float64, bool) {
	x, err := strconv.ParseFloat(strings.Replace(strings.Replace(strings.TrimSpace(text), ",", ".", 1), "−", "-", 1), 64)
	return x, err == nil && !math.IsNaN(x)
}

func isMissing(text string) bool {
	return slices.Contains(missingMarks, strings.ToLower(strings.TrimSpace(text)))
}

// classOf returns the class that a graph's text stands for, or "".
func (d *division) classOf(text string) string {
	if !d.numeric {
		return text
	}
	switch x, ok := number(text); {
	case !ok:
		return ""
	case d.threshold == nil:
		return text
	case x >= *d.threshold:
		return high
	}
	return low
}

func rarest(known []graph.Class, notify func(string)) string {
	isBackground := func(c graph.Class) uint32 { return wire.Bit(slices.Contains(backgrounds, strings.ToLower(c.Name))) }
	byRarity := slices.Clone(known)
	slices.Reverse(byRarity) // so that 1 comes before 0
	slices.SortStableFunc(byRarity, func(a, b graph.Class) int {
		return cmp.Or(cmp.Compare(a.Graphs, b.Graphs), cmp.Compare(isBackground(a), isBackground(b)))
	})
	if len(known) > 2 || byRarity[0].Graphs == byRarity[1].Graphs {
		notify(fmt.Sprintf("note: the class %q is set against the rest: --focus can name any of %s", byRarity[0].Name, listClasses(known)))
	}
	return byRarity[0].Name
}

// choose takes each name as it is, or else as a number or in another case.
func (d *division) choose(names []string, known []graph.Class) error {
	for _, name := range names {
		exact, found := slices.ContainsFunc(known, func(c graph.Class) bool { return c.Name == name }), false
		x, isNumber := number(name)
		for _, c := range known {
			if y, ok := number(c.Name); c.Name == name || ok && isNumber && x == y || !exact && strings.EqualFold(c.Name, name) {
				if found = true; !slices.Contains(d.focus, c.Name) {
					d.focus = append(d.focus, c.Name)
				}
			}
		}
		if !found {
			return fault.New(fault.ErrOption, "--focus %s is no class of these graphs: give one of %s", name, listClasses(known))
		}
	}
	if len(d.focus) == len(known) {
		return fault.New(fault.ErrOption, "--focus names every class, which leaves nothing to contrast them with: leave one out")
	}
	return nil
}

func listClasses(known []graph.Class) string {
	const most = 12
	var names []string
	for _, c := range known[:min(len(known), most)] {
		names = append(names, fmt.Sprintf("%.40q (%d)", c.Name, c.Graphs))
	}
	if len(known) > most {
		names = append(names, fmt.Sprint(len(known)-most, " more"))
	}
	return strings.Join(names, ", ")
}

// names says in words what the two groups are.
func (d *division) names(column string) (focus, other string) {
	column = cmp.Or(column, "class")
	if d.threshold != nil {
		if focus, other = fmt.Sprint(column, " ≥ ", *d.threshold), fmt.Sprint(column, " < ", *d.threshold); d.focus[0] == low {
			return other, focus
		}
		return focus, other
	}
	rest, named := slices.DeleteFunc(d.classes(), func(c graph.Class) bool { return slices.Contains(d.focus, c.Name) }), strings.Join(d.focus, " or ")
	if len(rest) == 1 {
		return column + " = " + named, column + " = " + rest[0].Name
	}
	return column + " = " + named, column + " ≠ " + named
}
