package events

import (
	"cmp"
	"encoding/xml"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/gravel/gravel/internal/base/budget"
	"github.com/gravel/gravel/internal/read/format"
	"github.com/gravel/gravel/internal/read/format/csv"
	"github.com/gravel/gravel/internal/read/format/markup"
	"github.com/gravel/gravel/internal/read/format/plain"
)

// XES is the entry for the list of formats, of the IEEE's standard for event logs.
var XES = &format.Format{
	Names: []string{"xes"}, Extensions: []string{".xes"}, Read: readXES,
	Looks: format.Looks{format.Certain: func(h *format.Head) bool { return strings.HasPrefix(h.First, "<") && markup.Root(h.Text) == "log" }},
}

const conceptName = "concept:name"

// xes reads one document.
type xes struct {
	*log
	*markup.Walker
	traces uint32
	// met says which of the flags' attributes the document has, and seen lists some of its own.
	met  map[string]bool
	seen []string
}

// trace is a case whose events are being read.
type trace struct {
	caseKey
	values map[string]string
	// waiting holds the events that come before the trace's name.
	waiting []event
	cost    int
	last    moment
}

type event struct {
	when moment
	format.Row
}

func readXES(s *format.Reading, set []*format.Document) error {
	return readLog(s, set, func(l *log) error {
		return s.WithText(set[0], func(text *plain.Reader) error {
			x := &xes{log: l, Walker: markup.NewWalker(text), met: map[string]bool{}}
			return cmp.Or(x.Roots("log", x.document), x.checkFlags())
		})
	})
}

func (x *xes) document() error {
	_, err := x.Children(func(e xml.StartElement) error {
		switch markup.Tag(e) {
		case "trace":
			return x.trace()
		case "event", "events", "objects":
			x.doubts.Warn(x.Text.Place(), "events outside a trace are not read: save the log with a trace for each case")
		}
		return x.Skip(e)
	})
	return err
}

func (x *xes) checkFlags() error {
	for _, flag := range [][2]string{{"--case", cmp.Or(x.Case, x.GraphID)}, {"--activity", x.Activity}, {"--time", x.Time}, {"--class", x.Class}} {
		for name := range strings.SplitSeq(flag[1], ",") {
			if format.IsName(name) && x.traces > 0 && !x.met[keyOf(name)] {
				return format.NoSuchName(x.documents[0].Name, "attribute", flag[0], name, x.seen)
			}
		}
	}
	return nil
}

// keyOf lets an attribute of a trace be named as its column is in a table.
func keyOf(name string) string {
	return strings.ToLower(strings.TrimPrefix(strings.TrimSpace(name), "case:"))
}

// attribute keeps the value of one that is wanted, and passes over those within it.
func (x *xes) attribute(e xml.StartElement, values map[string]string) error {
	key := markup.Attr(e, "key")
	x.seen = format.Remember(x.seen, plain.Shorten(key))
	if _, wanted := values[keyOf(key)]; wanted {
		values[keyOf(key)], x.met[keyOf(key)] = markup.Attr(e, "value"), true
	}
	return x.Skip(e)
}

// wanting returns empty values for some lists of names.
func wanting(lists ...string) map[string]string {
	values := map[string]string{}
	for _, list := range lists {
		for name := range strings.SplitSeq(list, ",") {
			values[keyOf(name)] = ""
		}
	}
	return values
}

// valueOf joins the values of a list of names, unless all are empty.
func valueOf(values map[string]string, list, separator string) string {
	var parts []string
	for name := range strings.SplitSeq(list, ",") {
		parts = append(parts, values[keyOf(name)])
	}
	if slices.Max(parts) == "" {
		return ""
	}
	return strings.Join(parts, separator)
}

func (x *xes) trace() error {
	id, class, line := cmp.Or(x.Case, x.GraphID, conceptName), cmp.Or(x.Class, "class"), x.Text.Line
	t := trace{caseKey: caseKey{number: x.traces}, values: wanting(id, class)}
	x.traces++
	_, err := x.Children(func(e xml.StartElement) error {
		if markup.Tag(e) != "event" {
			return x.attribute(e, t.values)
		}
		if err := x.event(&t, class); err != nil {
			return err
		}
		if t.id = cmp.Or(t.id, valueOf(t.values, id, ",")); t.id == "" {
			return x.Env.Budget.Check(fmt.Sprintf("%s:%d: a trace without a name", x.documents[0].Name, line), t.cost, 25)
		}
		return x.flush(&t)
	})
	t.id = cmp.Or(t.id, valueOf(t.values, id, ","), strconv.Itoa(int(t.number)))
	t.waiting = append(t.waiting, event{Row: format.Row{Kind: format.ClassRow, Line: line, Label: valueOf(t.values, class, ",")}})
	return cmp.Or(err, x.flush(&t))
}

func (x *xes) flush(t *trace) (err error) {
	for _, e := range t.waiting {
		err = cmp.Or(err, x.add(t.caseKey, e.when, e.Row))
	}
	t.waiting = t.waiting[:0]
	return err
}

// event reads one. Without a time it stays after the event before it.
func (x *xes) event(t *trace, class string) (err error) {
	activity, time, at := cmp.Or(x.Activity, conceptName), cmp.Or(x.Time, "time:timestamp"), x.Text.Place()
	values := wanting(activity, time, transitionName, class)
	if _, err := x.Children(func(e xml.StartElement) error { return x.attribute(e, values) }); err != nil {
		return err
	}
	var cause error
	e := event{t.last, format.Row{Kind: format.VertexRow, Line: at.Line, Label: valueOf(values, activity, "+")}}
	if text := valueOf(values, time, " "); e.Label == "" {
		cause = fmt.Errorf("the event has no %q: give --activity one of %s", activity, csv.List(x.seen))
	} else if text != "" {
		if e.when, cause, err = x.time(text, at); err != nil {
			return err
		}
	}
	if cause != nil && !x.SkipInvalid {
		return at.Fault("%w", cause)
	} else if cause != nil {
		e.Kind, e.Label = format.BrokenRow, cause.Error()
	}
	x.noteTransition(values[transitionName], activity, at)
	t.waiting, t.cost, t.last = append(t.waiting, e), t.cost+budget.GraphCost(2, len(e.Label)), e.when
	if own := valueOf(values, class, ","); own != "" && x.Class != "" {
		t.waiting = append(t.waiting, event{Row: format.Row{Kind: format.ClassRow, Line: at.Line, Label: own}})
	}
	return nil
}
