// Package events reads event logs, as tables or as XES. Each case becomes a directed graph, with a
// vertex for each activity and an edge for each pair of which the second directly follows the first.
package events

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/read/format"
	"github.com/gravel/gravel/internal/read/format/plain"
)

// log brings the events of each case together, in order.
type log struct {
	*format.Reading
	documents []*format.Document
	doubts    format.Doubts
	sorter    *kv.Sorter
	feed      *kv.Feed
	added     uint64
	key, row  []byte

	// order is that of a date's numbers, once it is known, and proof says what showed it.
	order, proof string
	// findOrder reads all times until one shows that.
	findOrder func() error
	style     style
	// transition is the first that was met in an activity's life cycle.
	transition string
}

// A case is known by its id. The traces of XES are also told apart by their numbers.
type caseKey struct {
	id     string
	number uint32
}

// readLog calls fill to add the events, and then hands over the cases in the natural order of their ids.
func readLog(s *format.Reading, documents []*format.Document, fill func(*log) error) error {
	return s.WithScratch(func(scratch kv.Store) error {
		l := &log{Reading: s, documents: documents, doubts: format.Doubts{Notes: &s.Notes}, sorter: kv.NewSorter(scratch), order: s.DateOrder, proof: "--date-order", findOrder: func() error { return nil }}
		l.feed = l.sorter.Feed(s.Env.Budget.Share(25))
		if err := fill(l); err != nil {
			return err
		}
		return l.drain()
	})
}

// add files a row under its case: a class, a fault, or an event as a vertex with its activity.
func (l *log) add(c caseKey, when moment, r format.Row) error {
	at := format.Place{Name: l.documents[r.Document].Name, Line: r.Line}
	l.doubts.Missing(at, c.id, r.Label)
	l.added++
	l.key = append(binary.BigEndian.AppendUint32(format.AppendNatural(l.key[:0], c.id), c.number), byte(r.Kind))
	l.key = binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint64(l.key, uint64(when.whole)^1<<63), when.fraction)
	l.key, r.From = binary.BigEndian.AppendUint64(l.key, l.added), c.id
	l.row = r.Append(l.row[:0])
	return cmp.Or(at.CheckLength(c.id, r.Label), l.feed.Add(l.key, l.row))
}

// afterCase is the length of a key after the part that names the case.
const afterCase = 1 + 8 + 4 + 8

// reject stops at a broken event, or leaves its whole case out.
func (l *log) reject(c caseKey, document, line int, cause error) error {
	if !l.SkipInvalid || c.id == "" {
		return l.Stray(format.Place{Name: l.documents[document].Name, Line: line}.Fault("%w", cause))
	}
	return l.add(c, moment{}, format.Row{Kind: format.BrokenRow, Document: document, Line: line, Label: cause.Error()})
}

// time reads an event's time. A cause spoils the event alone, and an error the whole log.
func (l *log) time(text string, at format.Place) (m moment, cause, err error) {
	m, proves, cause := parseTime(text, l.order)
	if errors.Is(cause, errAmbiguous) {
		if err := l.findOrder(); err != nil {
			return m, nil, err
		}
		if m, proves, cause = parseTime(text, l.order); errors.Is(cause, errAmbiguous) {
			return m, nil, at.Fault("no date shows whether %q has the day or the month first: give --date-order dmy or --date-order mdy", plain.Shorten(text))
		}
	}
	switch l.learn(proves, text, at); {
	case text == "":
		return m, errors.New("the event has no time: fill it in, or give --time none to go by the file's order"), nil
	case cause != nil:
		return m, fmt.Errorf("%q is no time that can be read: write it like 2024-12-31 23:59:59, or name another column with --time", plain.Shorten(text)), nil
	case proves != "" && proves != l.order:
		return m, nil, at.Fault("the date %q is in the order %s, and that of %s is %s: write all dates in one way", plain.Shorten(text), proves, l.proof, l.order)
	case l.style == 0 || l.style == m.style:
		l.style = m.style
	case min(l.style, m.style) < localDate:
		return m, fmt.Errorf("%q cannot be put in order with the times before it: write all as dates, or all as numbers", plain.Shorten(text)), nil
	default:
		l.doubts.Warn(at, "some times have a zone and some have none, so those are taken as UTC: write all in one way")
	}
	return m, nil, nil
}

func (l *log) learn(order, text string, at format.Place) {
	if l.order == "" && order != "" {
		l.order, l.proof = order, fmt.Sprintf("%q in line %d", plain.Shorten(text), at.Line)
	}
}

// noteTransition warns if activities have events for both their start and their end.
func (l *log) noteTransition(transition, activity string, at format.Place) {
	if l.transition == "" {
		l.transition = strings.Clone(transition)
	} else if transition != "" && !strings.EqualFold(transition, l.transition) && !strings.Contains(l.Activity, ",") {
		l.doubts.Warn(at, "an activity's events for %q and for %q count alike, which gives it a loop: keep one kind, or tell them apart with --activity '%s,%s'",
			plain.Shorten(l.transition), plain.Shorten(transition), activity, transitionName)
	}
}

const transitionName = "lifecycle:transition"

// steps turns the events of one case into rows.
type steps struct {
	format.Packer
	id       string
	vertices map[string]int
	edges    map[[2]int]bool
	last     int
	class    string
}

func (l *log) drain() error {
	s := steps{Packer: format.Packer{Reading: l.Reading, Documents: l.documents}, vertices: map[string]int{}, edges: map[[2]int]bool{}}
	var current []byte
	err := l.sorter.Drain(l.Ctx, func(key, value []byte) error {
		rows := format.NewRowReader(value)
		r := rows.Row()
		// A case that is too large to hold ends in its refusal.
		if key = key[:len(key)-afterCase]; !bytes.Equal(key, current) || s.Overfull() {
			if err := s.end(); err != nil {
				return err
			}
			current, s.id = append(current[:0], key...), r.From
		}
		s.add(r)
		return nil
	})
	return s.Close(cmp.Or(err, s.end()))
}

func (s *steps) add(r format.Row) {
	if r.From = ""; r.Kind != format.VertexRow {
		if s.Count == 0 || r.Label != s.class {
			s.Add(r)
		}
		s.class = r.Label
		return
	}
	vertex, known := s.vertices[r.Label]
	isFirst := len(s.vertices) == 0
	if r.From = strconv.Itoa(vertex); !known {
		vertex, r.From = len(s.vertices), strconv.Itoa(len(s.vertices))
		s.vertices[r.Label] = vertex
		s.Add(r)
	}
	if step := [2]int{s.last, vertex}; !isFirst && !s.edges[step] {
		s.edges[step] = true
		s.Add(format.Row{Kind: format.EdgeRow, Document: r.Document, Line: r.Line, From: strconv.Itoa(s.last), To: r.From})
	}
	s.last = vertex
}

func (s *steps) end() error {
	if s.Count == 0 {
		return nil
	}
	if len(s.edges) > 1024 {
		s.vertices, s.edges = map[string]int{}, map[[2]int]bool{}
	}
	clear(s.vertices)
	clear(s.edges)
	return s.End(s.id, format.Conventions{Directed: true})
}
