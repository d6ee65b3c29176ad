// Package column stores a long list of texts, such as graph ids or labels, in
// pages, and looks them up by number in bounded memory.
package column

import (
	"encoding/binary"
	"errors"
	"slices"
	"sort"
	"strconv"
	"strings"

	"github.com/gravel/gravel/internal/base/fault"
	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/base/wire"
)

// A page is a count, one of these encodings, and what that needs. Its key is
// the number of its first text.
const (
	listed   = iota // each text
	repeated        // one text for all
	counting        // a number: the texts count up from it
)

const pageSize = 2 << 10

// Column is a stored list of texts.
type Column struct {
	Len  int
	Runs []kv.Run
	// Starts holds the number of each run's first text.
	Starts []int
}

// Clone returns a copy that can be extended on its own.
func (c Column) Clone() Column { return Column{c.Len, slices.Clone(c.Runs), slices.Clone(c.Starts)} }

// Page collects consecutive texts.
type Page struct {
	count, first int
	texts        []byte
	firstText    string
	varies, gaps bool
}

// Add appends a text.
func (p *Page) Add(text string) {
	number, err := strconv.Atoi(text)
	if p.count == 0 {
		p.first, p.firstText = number, text
	}
	p.varies = p.varies || text != p.firstText
	p.gaps = p.gaps || err != nil || number < 0 || number != p.first+p.count || text != strconv.Itoa(number)
	p.texts = wire.AppendText(p.texts, text)
	p.count++
}

func (p *Page) encode() []byte {
	b := wire.Append(nil, p.count)
	switch {
	case !p.varies:
		return wire.AppendText(append(b, repeated), p.firstText)
	case !p.gaps:
		return wire.Append(append(b, counting), p.first)
	}
	return append(append(b, listed), p.texts...)
}

// Writer extends a column.
type Writer struct {
	column Column
	run    kv.Writer
	start  int
	page   Page
}

// NewWriter returns a writer that continues c.
func NewWriter(s kv.Store, c Column) *Writer {
	return &Writer{column: c, run: s.NewWriter(), start: c.Len}
}

// Add appends one text.
func (w *Writer) Add(text string) error {
	if w.page.Add(text); len(w.page.texts) < pageSize {
		return nil
	}
	return w.AddPage(&w.page)
}

// AddPage appends a whole page and empties it.
func (w *Writer) AddPage(p *Page) error {
	if p.count == 0 {
		return nil
	}
	err := w.run.Put(pageKey(w.column.Len), p.encode())
	w.column.Len += p.count
	*p = Page{texts: p.texts[:0]}
	return err
}

// Finish returns the column so far. The writer can go on afterwards.
func (w *Writer) Finish() (Column, error) {
	if err := w.AddPage(&w.page); err != nil {
		return Column{}, err
	}
	run, err := w.run.Finish()
	if run.Entries > 0 {
		w.column.Runs, w.column.Starts = append(w.column.Runs, run), append(w.column.Starts, w.start)
		w.start = w.column.Len
	}
	return w.column, err
}

// Discard gives up what was added since the last Finish.
func (w *Writer) Discard() { w.run.Discard() }

func pageKey(first int) []byte { return binary.BigEndian.AppendUint64(nil, uint64(first)) }

// Reader looks up texts. It is not safe for concurrent use.
type Reader struct {
	store  kv.Store
	column Column
	room   int
	// Lookups mostly sweep the column again and again, so pages stay cached
	// for good until the room is used up.
	cached []*readPage
	// passing holds the latest of the other pages.
	passing [8]*readPage
	misses  int
	last    *readPage
}

type readPage struct {
	start, count int
	encoding     int
	first        int
	// Text i is texts[ends[i]:ends[i+1]].
	texts string
	ends  []uint32
}

func (p *readPage) has(n int) bool { return p != nil && n >= p.start && n < p.start+p.count }

// NewReader returns a reader that caches about room bytes.
func NewReader(s kv.Store, c Column, room int) *Reader {
	return &Reader{store: s, column: c, room: room}
}

// At returns text number n.
func (r *Reader) At(n int) (string, error) {
	if !r.last.has(n) {
		if err := r.turnTo(n); err != nil {
			return "", err
		}
	}
	switch p := r.last; p.encoding {
	case repeated:
		return p.texts, nil
	case counting:
		return strconv.Itoa(p.first + n - p.start), nil
	default:
		return p.texts[p.ends[n-p.start]:p.ends[n-p.start+1]], nil
	}
}

func (r *Reader) turnTo(n int) error {
	at := sort.Search(len(r.cached), func(i int) bool { return r.cached[i].start+r.cached[i].count > n })
	if at < len(r.cached) && r.cached[at].start <= n {
		r.last = r.cached[at]
		return nil
	}
	for _, p := range r.passing {
		if p.has(n) {
			r.last = p
			return nil
		}
	}
	missing := func() error {
		return fault.Damaged(r.store.Dir(), "text %d of a list is missing", n)
	}
	if n >= r.column.Len {
		return missing()
	}
	cursor := r.store.Scan(r.column.Runs[sort.SearchInts(r.column.Starts, n+1)-1])
	if !cursor.SeekFloor(pageKey(n)) {
		return errors.Join(cursor.Close(), missing())
	}
	r.last = decodePage(int(binary.BigEndian.Uint64(cursor.Key())), cursor.Value())
	if cost := len(cursor.Value()) + 4*len(r.last.ends) + 128; cost <= r.room {
		r.room -= cost
		r.cached = slices.Insert(r.cached, at, r.last)
	} else {
		r.passing[r.misses%len(r.passing)] = r.last
		r.misses++
	}
	return cursor.Close()
}

func decodePage(start int, data []byte) *readPage {
	in := wire.NewReader(data)
	p := &readPage{start: start, count: in.Int(), encoding: in.Int()}
	switch p.encoding {
	case counting:
		p.first = in.Int()
	case repeated:
		p.texts = string(in.Text())
	default:
		var texts strings.Builder
		texts.Grow(len(data))
		p.ends = make([]uint32, p.count+1)
		for i := range p.count {
			texts.Write(in.Text())
			p.ends[i+1] = uint32(texts.Len())
		}
		p.texts = texts.String()
	}
	return p
}
