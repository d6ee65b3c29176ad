package events

import (
	"cmp"
	"errors"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/gravel/gravel/internal/base/wire"
)

// moment is a time, or a plain number that stands for one.
type moment struct {
	whole    int64
	fraction uint32
	style    style
}

// style is a kind of time. Those of different kinds cannot be put in order.
type style uint8

const (
	plainNumber style = iota + 1
	clockOnly
	localDate
	zonedDate
)

var (
	errNoTime = errors.New("it is no time that can be read")
	// errAmbiguous is a date whose day and month could change places.
	errAmbiguous = errors.New("its day and month could change places")
)

// stamp is a time taken apart.
type stamp struct {
	// date holds the numbers of the date as they come. A month's name is not among them.
	date   []number
	month  int
	clock  []int
	nanos  int
	half   string
	offset int
	zoned  bool
}

type number struct{ value, digits int }

// parseTime reads a time in any of the usual spellings. The order of a date's numbers, if they
// leave that open, is "dmy", "mdy", "ymd" or "". It also returns the order that the date proves, if any.
func parseTime(text, order string) (m moment, proves string, err error) {
	if m, ok := parseNumber(text); ok {
		return m, "", nil
	}
	var date [4]number
	var clock [4]int
	s := stamp{date: date[:0], clock: clock[:0]}
	if !s.scan(text) {
		return m, "", errNoTime
	}
	return s.moment(order)
}

// parseNumber takes counters, seconds since 1970 and a spreadsheet's days alike.
func parseNumber(text string) (moment, bool) {
	whole, fraction, _ := strings.Cut(strings.Replace(text, ",", ".", 1), ".")
	if len(text) > 4 && text[4] == '-' || len(fraction) > 0 && !isDigit(fraction[0]) {
		return moment{}, false
	}
	n, err := strconv.ParseInt(whole, 10, 64)
	if err == nil && n >= 0 && whole[0] != '-' && strings.Trim(fraction, "0123456789") == "" {
		return moment{n, uint32(nanoseconds(fraction)), plainNumber}, true
	}
	x, err := strconv.ParseFloat(text, 64)
	if err != nil || !(math.Abs(x) < 1<<62) {
		return moment{}, false
	}
	return moment{int64(math.Floor(x)), uint32((x - math.Floor(x)) * 1e9), plainNumber}, true
}

func nanoseconds(digits string) (n int) {
	for i := range 9 {
		if n *= 10; i < len(digits) {
			n += int(digits[i] - '0')
		}
	}
	return n
}

func isDigit(c byte) bool { return c-'0' <= 9 }

// scan takes the numbers and words in turn. Each is known by the mark before it.
func (s *stamp) scan(text string) bool {
	text, _, _ = strings.Cut(text, "[") // Java adds the zone's name to its offset.
	for mark := byte(' '); text != ""; {
		end := 0
		for end < len(text) && isDigit(text[end]) {
			end++
		}
		ok := true
		if r, size := utf8.DecodeRuneInString(text); end > 0 {
			text, ok = s.number(mark, text[:end], text[end:])
			mark = 0
		} else if unicode.IsLetter(r) && r < 0x2e80 {
			end = strings.IndexFunc(text+" ", func(r rune) bool { return !unicode.IsLetter(r) })
			ok, text, mark = s.word(strings.ToLower(text[:end])), text[end:], ' '
		} else if text, mark = text[size:], byte(r); r >= utf8.RuneSelf {
			mark = ' ' // such as 年, or a narrow space
		}
		if !ok {
			return false
		}
	}
	return true
}

// number takes some digits, and returns the text that is left.
func (s *stamp) number(mark byte, digits, rest string) (_ string, ok bool) {
	n, err := strconv.Atoi(digits[:min(len(digits), 14)])
	dated := len(s.date)+min(s.month, 1) >= 3
	switch afterClock := len(s.clock) >= 2 || s.zoned; {
	case (mark == '+' || mark == '-') && afterClock && s.offset == 0:
		if len(digits) <= 2 {
			n *= 100
			if len(rest) >= 3 && rest[0] == ':' && isDigit(rest[1]) && isDigit(rest[2]) {
				n, rest = n+int(rest[1]-'0')*10+int(rest[2]-'0'), rest[3:]
			}
		}
		s.offset, s.zoned = (','-int(mark))*(n/100*3600+n%100*60), true
		return rest, n <= 1800
	case len(s.clock) == 3 && (mark == '.' || mark == ',' || mark == ':'):
		s.nanos = nanoseconds(digits)
	case len(s.clock) > 0 && len(s.clock) < 3 && (mark == ':' || mark == '.' || mark == '-' && len(s.clock) == 1 || dated && len(digits) <= 2):
		s.clock = append(s.clock, n)
	case len(s.clock) == 0 && dated && (len(digits) == 4 || len(digits) == 6):
		for i := 0; i < len(digits); i += 2 {
			s.clock = append(s.clock, int(digits[i]-'0')*10+int(digits[i+1]-'0'))
		}
	case len(s.clock) == 0 && (dated || mark == ' ' && len(digits) <= 2 && strings.HasPrefix(rest, ":")):
		s.clock = append(s.clock, n)
	case len(s.date) == 0 && len(digits) == 8:
		s.date = append(s.date, number{n / 10000, 4}, number{n / 100 % 100, 2}, number{n % 100, 2})
	default:
		s.date = append(s.date, number{n, len(digits)})
		return rest, !dated
	}
	return rest, err == nil
}

var (
	// The months by their first letters, in English, German, Dutch, French and Spanish.
	monthNames = [...]string{"jan ene jän", "feb fév", "mar mär mrz mrt maa", "apr avr abr", "may mai mei", "jun juin", "jul juil", "aug aoû ago", "sep", "oct okt", "nov", "dec dez déc dic"}
	fillers    = strings.Fields("t m h st nd rd th at of de uhr mon tue wed thu fri sat sun monday tuesday wednesday thursday friday saturday sunday")
	// zoneHours leaves out the names that stand for several zones, other than North America's.
	zoneHours = map[string]int{
		"z": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 1, "bst": 1, "cet": 1, "cest": 2, "mez": 1, "mesz": 2, "eet": 2, "eest": 3, "msk": 3, "jst": 9, "kst": 9, "aest": 10, "aedt": 11,
		"est": -5, "edt": -4, "cst": -6, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7,
	}
)

func (s *stamp) word(word string) bool {
	if slices.Contains(fillers, word) {
		return true
	}
	if hours, known := zoneHours[word]; known {
		s.offset, s.zoned = cmp.Or(s.offset, 3600*hours), true
		return true
	}
	if word == "am" || word == "pm" || word == "a" || word == "p" {
		s.half = word[:1]
		return true
	}
	for month, names := range monthNames {
		for name := range strings.FieldsSeq(names) {
			if strings.HasPrefix(word, name) && s.month == 0 {
				s.month = month + 1
				return true
			}
		}
	}
	return false
}

func (s *stamp) moment(order string) (m moment, proves string, err error) {
	year, month, day, kind := 1970, 1, 1, clockOnly
	if len(s.date) > 0 || s.month > 0 || len(s.clock) < 2 {
		if year, month, day, proves, err = s.day(order); err != nil {
			return m, "", err
		}
		kind = localDate + style(wire.Bit(s.zoned))
	}
	var clock [3]int
	copy(clock[:], s.clock)
	if s.half != "" {
		clock[0] = clock[0]%12 + 12*int(wire.Bit(s.half == "p" || clock[0] > 12))
	}
	midnight := time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC)
	if midnight.Day() != day || int(midnight.Month()) != month || clock[0] > 24 || clock[1] > 59 || clock[2] > 60 {
		return m, "", errNoTime
	}
	return moment{midnight.Unix() + int64(3600*clock[0]+60*clock[1]+clock[2]-s.offset), uint32(s.nanos), kind}, proves, nil
}

func (s *stamp) day(order string) (year, month, day int, proves string, err error) {
	d := s.date
	switch {
	case len(d)+min(s.month, 1) != 3:
		return 0, 0, 0, "", errNoTime
	case s.month > 0 && d[0].digits == 4:
		return d[0].value, s.month, d[1].value, "", nil
	case s.month > 0:
		return d[1].year(), s.month, d[0].value, "", nil
	case d[0].digits == 4 || order == "ymd" && d[2].digits <= 2:
		return d[0].year(), d[1].value, d[2].value, "", nil
	case d[0].value > 12:
		proves = "dmy"
	case d[1].value > 12:
		proves = "mdy"
	case d[0].value != d[1].value && order != "dmy" && order != "mdy":
		return 0, 0, 0, "", errAmbiguous
	}
	if cmp.Or(proves, order) == "mdy" {
		return d[2].year(), d[0].value, d[1].value, proves, nil
	}
	return d[2].year(), d[1].value, d[0].value, proves, nil
}

// year takes two digits to lie between 1969 and 2068.
func (n number) year() int {
	if n.digits > 2 {
		return n.value
	}
	return 1969 + (n.value+31)%100
}
