package events_test

import (
	"bytes"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/parquet-go/parquet-go"

	"github.com/gravel/gravel/internal/base/testkit"
	"github.com/gravel/gravel/internal/read/format"
	"github.com/gravel/gravel/internal/read/readtest"
)

const header = "case,activity,timestamp\n"

func table(text string) readtest.Files { return readtest.Files{"f.csv": text} }

func cleanParquet(tb testing.TB) string {
	type event struct {
		Case     string    `parquet:"case"`
		Activity string    `parquet:"activity,dict"`
		At       time.Time `parquet:"timestamp"`
	}
	var out bytes.Buffer
	at := func(seconds int64) time.Time { return time.Unix(seconds, 0) }
	if err := parquet.Write(&out, []event{{"b", "B", at(5)}, {"a", "007", at(100)}, {"a", "café", at(9)}, {"b", "B", at(6)}}); err != nil {
		tb.Fatal(err)
	}
	return out.String()
}

func TestReadings(t *testing.T) {
	readtest.CheckReadings(t, map[string]readtest.Case{
		"CSV":                     {Files: table(readtest.CleanEvents), Graphs: readtest.Cases},
		"XES":                     {Files: readtest.Files{"f": readtest.CleanXES}, Graphs: readtest.Cases},
		"Parquet":                 {Files: readtest.Files{"f": cleanParquet(t)}, Graphs: readtest.Cases},
		"a step taken twice":      {Files: table(header + "1,a,1\n1,b,2\n1,a,3\n1,b,10\n"), Graphs: "1: a b 0>1: 1>0:"},
		"ties keep their order":   {Files: table(header + "1,b,1\n1,a,1\n"), Graphs: "1: b a 0>1:"},
		"a later date settles it": {Files: table(header + "1,a,01/02/2024\n1,b,02/01/2024\n2,c,13/01/2024\n"), Graphs: "1: b a 0>1:\n2: c"},
		"--date-order":            {Files: table(header + "1,a,01/02/2024\n1,b,02/01/2024\n"), Options: format.Options{DateOrder: "mdy"}, Graphs: "1: a b 0>1:"},
		"date and time apart":     {Files: table("Case ID;Task;Date;Time\n1;a;2024-01-01;10:00\n1;b;2024-01-01;9:00\n"), Graphs: "1: b a 0>1:"},
		"no times":                {Files: table("case,activity\n1,b\n1,a\n"), Graphs: "1: b a 0>1:", Warning: "the file's order"},
		"a guessed column":        {Files: table("order_id,activity,time\n1,a,1\n"), Graphs: "1: a", Warning: "--case names another"},
		"named columns":           {Files: table("x,y,z,won\n1,a,2,\n1,b,1,yes\n"), Options: format.Options{Case: "x", Activity: "y", Time: "z", Class: "won"}, Graphs: "1/yes: b a 0>1:"},
		"a case in two files":     {Files: readtest.Files{"1.csv": header + "1,a,2\n", "2.csv": header + "1,b,1\n"}, Graphs: "1: b a 0>1:"},
		"start and end":           {Files: table("case,activity,time,lifecycle\n1,a,1,start\n1,a,2,complete\n"), Graphs: "1: a 0>0:", Warning: "count alike"},
		"a broken case left out":  {Files: table(header + "1,a,1\n1,b,soon\n2,c,1\n"), Options: format.Options{SkipInvalid: true}, Graphs: "2: c", Warning: `"soon" is no time`},
	})
}

func TestRefusals(t *testing.T) {
	for cause, rows := range map[string]string{
		"give --date-order dmy":        "1,a,01/02/2024\n",
		"write all dates in one way":   "1,a,13/02/2024\n1,b,02/13/2024\n",
		"f.csv:3: the event has no ti": "1,a,1\n1,b,\n",
		"the event has no activity":    "1,,1\n",
		"cannot be put in order":       "1,a,7\n1,b,2024-01-01\n",
	} {
		table(header+rows).Read(t, format.Options{}).WantError(t, cause)
	}
	whole := cleanParquet(t)
	readtest.Files{"f.parquet": whole[:len(whole)-20]}.Read(t, format.Options{}).WantError(t, "cut off")
}

func TestTheOrderOfRowsDoesNotMatter(t *testing.T) {
	random := testkit.Rand(1)
	rows := make([]string, 2000)
	for i := range rows {
		rows[i] = fmt.Sprintf("%d,step %d,%d\n", random.IntN(100), random.IntN(6), i)
	}
	want := table(header+strings.Join(rows, "")).Read(t, format.Options{})
	random.Shuffle(len(rows), func(i, j int) { rows[i], rows[j] = rows[j], rows[i] })
	if table(header+strings.Join(rows, "")).Read(t, format.Options{}).Want(t, want.Graphs); strings.Count(want.Graphs, "\n") != 99 {
		t.Errorf("got %q, want 100 cases", want.Graphs)
	}
}

func TestOneLogInThreeFormats(t *testing.T) {
	read := func(extension string) readtest.Outcome {
		return readtest.ReadPaths(t, format.Options{}, testkit.Shared(t, "data/logs/running-example."+extension))
	}
	want := read("csv").Graphs
	if strings.Count(want, ": register request ") != 6 {
		t.Errorf("got %q, want six cases", want)
	}
	read("xes").Want(t, want)
	read("parquet").Want(t, want)
}

func FuzzTable(f *testing.F)   { readtest.Fuzz(f, "events", "f.csv", nil, readtest.CleanEvents) }
func FuzzXES(f *testing.F)     { readtest.Fuzz(f, "xes", "f.xes", nil, readtest.CleanXES) }
func FuzzParquet(f *testing.F) { readtest.Fuzz(f, "", "f.parquet", nil, cleanParquet(f)) }
