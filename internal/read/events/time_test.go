package events

import (
	"errors"
	"strings"
	"testing"
	"time"
)

func TestSpellingsOfOneTime(t *testing.T) {
	want := time.Date(2024, 3, 25, 14, 5, 0, 0, time.UTC).Unix()
	for text := range strings.SplitSeq(`2024-03-25T14:05:00Z|2024-03-25 14:05|2024-03-25 15:05:00.000+01:00|2024/03/25 14:05:00|2024-03-25T09:05:00-0500|`+
		`25-03-2024:14.05|25.03.2024 14:05|25/03/24 14:05|3/25/2024 2:05 PM|3/25/2024 2:05:00 p.m.|25-MAR-24 02.05.00.000000000 PM|March 25th, 2024 at 2:05pm|`+
		`Mon, 25 Mar 2024 14:05:00 GMT|Mon Mar 25 15:05:00 CET 2024|25. März 2024 14:05 Uhr|20240325T140500Z|2024年3月25日 14:05|2024-03-25 16:05:00+02|`+
		`2024-03-25T15:05+01:00[Europe/Paris]|25/Mar/2024:14:05:00 +0000|1711375500`, "|") {
		if got, _, err := parseTime(text, ""); err != nil || got.whole != want {
			t.Errorf("%q: got %v and the error %v", text, time.Unix(got.whole, 0).UTC(), err)
		}
	}
}

func TestWhatIsNoTime(t *testing.T) {
	for _, text := range []string{"", "soon", "2024-02-30", "13/13/2024", "2024-01-01 25:00", "NaN", "2024-01"} {
		if _, _, err := parseTime(text, "dmy"); !errors.Is(err, errNoTime) {
			t.Errorf("%q gives the error %v", text, err)
		}
	}
	if _, _, err := parseTime("01/02/2024", ""); !errors.Is(err, errAmbiguous) {
		t.Errorf("day and month are guessed: %v", err)
	}
}

func FuzzTime(f *testing.F) {
	for _, seed := range []string{"2024-03-25 15:05:00.5+01:00", "3/4/24 2:05 PM", "1e9", "25 Mar 2024"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		m, proves, err := parseTime(text, "")
		if again, _, _ := parseTime(text, proves); err == nil && (again != m || m.style == 0 || m.fraction > 1e9) {
			t.Errorf("%q gives %v, and %v in its own order", text, m, again)
		}
	})
}
