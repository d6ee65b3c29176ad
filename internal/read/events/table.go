package events

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/gravel/gravel/internal/base/wire"
	"github.com/gravel/gravel/internal/read/format"
	"github.com/gravel/gravel/internal/read/format/csv"
	"github.com/gravel/gravel/internal/read/format/plain"
)

// Format is the entry for the list of formats. Unless the options ask for it, a log is first
// taken for a table, whose reader passes it on if no table of edges comes with it.
var Format = &format.Format{
	Names: []string{"events", "eventlog"}, Tabular: true, Read: readTables,
	Looks:    format.Looks{format.Certain: isAskedFor, format.Likely: isAskedFor},
	Together: func(tables []*format.Document) []string { return make([]string, len(tables)) },
}

func isAskedFor(h *format.Head) bool {
	return h.Hints("events") || h.Case+h.Activity+h.Time != "" && !strings.HasPrefix(h.First, "<") && (h.Hint == nil || h.Hint.Tabular)
}

// The names of columns, as csv.Fold spells them, the likeliest first.
var (
	caseNames     = strings.Fields("caseconceptname caseid case traceid trace casekey caseno casenr casenumber caseidentifier casename processinstanceid processinstance procinstid fallid fallnummer fall")
	activityNames = strings.Fields("conceptname activity activityname activityen activitylabel event eventname task taskname actname aktivität aktivitaet eventtype activityid")
	timeNames     = strings.Fields(`timetimestamp timestamp eventtimestamp eventtime datetime zeitstempel starttimestamp starttime startdatetime startdate start startedat
		completetimestamp completetime endtimestamp endtime enddate end completedat time date eventdate activitydate createdat ts ddmmyyyyhhmm zeit datum`)
	// These are taken only for want of the others, and with a warning.
	likelyCases      = strings.Fields("sessionid session orderid order ticketid ticket incidentid applicationid claimid requestid instanceid patientid patient customerid userid user")
	likelyActivities = strings.Fields("action step status state operation")
)

// Recognises reports whether a header is that of a log: it names a case and an activity, or a time
// and what may well be those.
func Recognises(h *csv.Header) bool {
	return min(h.Find(caseNames...), h.Find(activityNames...)) >= 0 ||
		min(h.Find(slices.Concat(caseNames, likelyCases)...), h.Find(slices.Concat(activityNames, likelyActivities)...), h.Find(timeNames...)) >= 0 && h.Find("start") < 0
}

// columns says where a table has its events. The cells of several columns are joined.
type columns struct {
	*csv.Header
	cases, activity, time []int
	class, transition     int
	// guesses holds the warnings about columns that were taken unasked.
	guesses []string
}

// findColumns returns the first header that has the most of what a log needs.
func findColumns(h *format.Head) (best *columns) {
	most := -1
	for _, separator := range []byte(csv.Separators) {
		for _, row := range csv.Sample(h.Text, separator, 60) {
			c := &columns{Header: csv.NewHeader(row, separator)}
			c.take(h.Options)
			found := 4*(min(1, len(c.cases))+min(1, len(c.activity))+min(1, len(c.time))) + 2*int(wire.Bit(len(row.Cells) > 1)) + int(wire.Bit(!row.Remark))
			if found > most {
				best, most = c, found
			}
		}
	}
	return best
}

func (c *columns) take(o format.Options) {
	c.cases = c.choose("--case", cmp.Or(o.Case, o.GraphID), caseNames, likelyCases)
	c.activity = c.choose("--activity", o.Activity, activityNames, likelyActivities)
	if c.class = c.Use(c.Named("case:" + o.Class)); c.class < 0 || c.Named(o.Class) >= 0 || o.Class == "" {
		c.class = c.Choose("--class", o.Class, append([]string{"caseclass"}, format.ClassNames...)...)
	}
	c.transition = c.Find("lifecycletransition", "lifecycle")
	if day, clock := c.Find("date", "datum"), c.Find("time", "zeit", "uhrzeit"); o.Time == "" && min(day, clock) >= 0 && c.Find(timeNames[:6]...) < 0 {
		c.time = []int{c.Use(day), c.Use(clock)}
		return
	}
	c.time = c.choose("--time", o.Time, timeNames, nil)
	if other := c.Find(timeNames...); o.Time == "" && other >= 0 && !slices.Contains(timeNames[:2], csv.Fold(c.Cell(c.time[0]))) {
		c.guesses = append(c.guesses, fmt.Sprintf("the events are ordered by the column %q: --time can name another, such as %q", c.Cell(c.time[0]), c.Cell(other)))
	}
}

func (c *columns) choose(flag, asked string, usual, likely []string) (chosen []int) {
	names := []string{asked}
	if c.Named(asked) < 0 {
		names = strings.Split(asked, ",")
	}
	for _, name := range names {
		if column := c.Choose(flag, strings.TrimSpace(name), usual...); column >= 0 {
			chosen = append(chosen, column)
		}
	}
	if column := c.Find(likely...); asked == "" && chosen == nil && column >= 0 {
		c.guesses = append(c.guesses, fmt.Sprintf("the column %q is taken for the %s: %s names another", c.Cell(column), flag[2:], flag))
		return []int{c.Use(column)}
	}
	return chosen
}

func join(row csv.Row, columns []int, separator string) (text string) {
	for i, column := range columns {
		if i > 0 {
			text += separator
		}
		text += row.Text(column)
	}
	return text
}

// check refuses a table that is neither a log nor a list of the cases' classes.
func (c *columns) check(s *format.Reading, d *format.Document, alone bool) error {
	at := format.Place{Name: d.Name, Line: max(1, c.Line)}
	switch {
	case c.Err != nil:
		return at.Fault("%w", c.Err)
	case c.cases == nil:
		return at.Fault("no column is known to hold the log's cases: give --case one of %s", csv.List(c.Cells))
	case c.activity == nil && (alone || c.class < 0):
		return at.Fault("no column is known to hold the log's activities: give --activity one of %s", csv.List(c.Cells))
	case c.activity != nil && c.time == nil && s.Time == "":
		s.Notes.Warn("%s: no column is known to hold times, so the events are taken in the file's order: name one with --time, or give --time none", d.Name)
	}
	for _, guess := range c.guesses {
		s.Notes.Warn("%s: %s", d.Name, guess)
	}
	return nil
}

func readTables(s *format.Reading, tables []*format.Document) error {
	layouts := make([]*columns, len(tables))
	for i, d := range tables {
		h, err := s.Head(d)
		if err != nil {
			return err
		}
		if layouts[i] = findColumns(h); layouts[i] == nil {
			return format.Place{Name: d.Name, Line: 1}.Fault(`the log has no header: start it with a row such as "case,activity,timestamp"`)
		}
		if err := layouts[i].check(s, d, len(tables) == 1); err != nil {
			return err
		}
	}
	each := func(visit func(document int, c *columns, row csv.Row) error) error {
		for i, d := range tables {
			err := s.WithText(d, func(text *plain.Reader) error {
				return layouts[i].Each(d.Name, text, func(row csv.Row) error { return visit(i, layouts[i], row) })
			})
			if err != nil {
				return err
			}
		}
		return nil
	}
	return readLog(s, tables, func(l *log) error {
		l.findOrder = func() error {
			err := each(func(document int, c *columns, row csv.Row) error {
				text := join(row, c.time, " ")
				_, proves, _ := parseTime(text, "")
				if l.learn(proves, text, format.Place{Name: tables[document].Name, Line: row.Line}); l.order != "" {
					return errSettled
				}
				return nil
			})
			if errors.Is(err, errSettled) {
				return nil
			}
			return err
		}
		return each(l.addRow)
	})
}

var errSettled = errors.New("the order of the dates is known")

func (l *log) addRow(document int, c *columns, row csv.Row) (err error) {
	at, key, activity := format.Place{Name: l.documents[document].Name, Line: row.Line}, caseKey{id: join(row, c.cases, ",")}, join(row, c.activity, "+")
	var when moment
	cause := c.Check(row)
	switch {
	case cause != nil:
	case key.id == "":
		cause = errors.New("the event has no case: fill it in, or give --skip-invalid to leave it out")
	case c.activity == nil:
	case activity == "":
		cause = errors.New("the event has no activity: fill it in, or give --skip-invalid to leave its case out")
	case c.time != nil:
		if when, cause, err = l.time(strings.TrimSpace(join(row, c.time, " ")), at); err != nil {
			return err
		}
	}
	if cause != nil {
		return l.reject(key, document, row.Line, cause)
	}
	if class := row.Text(c.class); class != "" {
		err = l.add(key, moment{}, format.Row{Kind: format.ClassRow, Document: document, Line: row.Line, Label: class})
	}
	if c.activity == nil {
		return err
	}
	l.noteTransition(row.Cell(c.transition), c.Cell(c.activity[0]), at)
	return cmp.Or(err, l.add(key, when, format.Row{Kind: format.VertexRow, Document: document, Line: row.Line, Label: activity}))
}
