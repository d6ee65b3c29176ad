package database

import (
	"encoding/hex"
	"math"
	"strconv"
	"strings"
	"time"
)

// Kind says how a column's values are spelt as labels.
type Kind uint8

// The values of Kind.
const (
	// Text is kept as it is, like every type that is not named below.
	Text Kind = iota
	// Padded is CHAR(n), whose trailing spaces mean nothing.
	Padded
	Number
	// FloatDecimal is a decimal that is stored as a binary fraction.
	FloatDecimal
	Boolean
	// Instant is a date, with or without a time of day.
	Instant
	TimeOfDay
	Binary
	// Untyped is kept as it is too, but may hold numbers.
	Untyped
)

// Value is one field of a row.
type Value struct {
	Text string
	Null bool
	// Binary marks a blob in SQLite, where any column can hold one.
	Binary bool
}

// Ordered reports whether [Kind.Rank] applies.
func (k Kind) Ordered() bool { return k == Number || k == FloatDecimal || k == Instant || k == Untyped }

// Rank places the label of a number or a date on a line, if it is one.
func (k Kind) Rank(label string) (float64, bool) {
	if k == Instant {
		if t, ok := parseInstant(label); ok {
			return float64(t.Unix()) + float64(t.Nanosecond())/1e9, true
		}
	}
	rank, err := strconv.ParseFloat(label, 64)
	return rank, err == nil && !math.IsNaN(rank)
}

// label spells a value in the same way whichever database it came from. What
// does not look like its kind, as SQLite allows, is kept as it is.
func label(kind Kind, text string) string {
	switch kind {
	case Padded:
		return strings.TrimRight(text, " ")
	case Number:
		return numberLabel(text)
	case FloatDecimal:
		return numberLabel(dropFloatNoise(text))
	case Boolean:
		return booleanLabel(text)
	case Instant:
		return instantLabel(text)
	case TimeOfDay:
		return timeLabel(text)
	case Binary:
		return hexLabel(text)
	}
	return text
}

func hexLabel(text string) string { return "0x" + hex.EncodeToString([]byte(text)) }

func digitsOnly(text string) bool {
	for i := range len(text) {
		if text[i]-'0' > 9 {
			return false
		}
	}
	return true
}

func floatText(f float64, bits int) string {
	if math.IsInf(f, 0) {
		return strings.TrimPrefix(strconv.FormatFloat(f, 'f', -1, bits), "+") + "inity"
	}
	return strconv.FormatFloat(f, 'f', -1, bits)
}

// numberLabel writes a plain decimal without spare zeros, and loses no digit.
func numberLabel(text string) string {
	if text != "" && text[0] != '0' && digitsOnly(text) {
		return text
	}
	if strings.ContainsAny(text, "eE") && !strings.ContainsAny(text, "xX_") {
		if f, err := strconv.ParseFloat(text, 64); err == nil {
			text = floatText(f, 64)
		}
	}
	unsigned, negative := strings.CutPrefix(text, "-")
	whole, fraction, _ := strings.Cut(unsigned, ".")
	if whole == "" && fraction == "" || !digitsOnly(whole) || !digitsOnly(fraction) {
		return text
	}
	if whole = strings.TrimLeft(whole, "0"); whole == "" {
		whole = "0"
	}
	if fraction = strings.TrimRight(fraction, "0"); fraction != "" {
		whole += "." + fraction
	}
	if negative && whole != "0" {
		return "-" + whole
	}
	return whole
}

// dropFloatNoise keeps the 15 digits that a binary fraction holds of a decimal.
func dropFloatNoise(text string) string {
	const digits = 15
	if len(text) > digits && strings.Contains(text, ".") {
		if f, err := strconv.ParseFloat(text, 64); err == nil {
			return strconv.FormatFloat(f, 'e', digits-1, 64)
		}
	}
	return text
}

func booleanLabel(text string) string {
	switch strings.ToLower(text) {
	case "1", "t", "true":
		return "true"
	case "0", "f", "false":
		return "false"
	}
	return text
}

func parseInstant(text string) (time.Time, bool) {
	const date = len(time.DateOnly)
	if len(text) > date && text[date] == 'T' {
		text = text[:date] + " " + text[date+1:]
	}
	if len(text) == date {
		t, err := time.Parse(time.DateOnly, text)
		return t, err == nil
	}
	// Go programs store their clock's reading too.
	text, _, _ = strings.Cut(text, " m=")
	for _, layout := range [...]string{
		time.DateTime, time.DateTime + "Z07", time.DateTime + "Z07:00", time.DateTime + " Z07:00", time.DateTime + "Z0700",
		time.DateTime + " -0700", time.DateTime + " -0700 MST", "2006-01-02 15:04", "2006-01-02 15:04Z07:00",
	} {
		if t, err := time.Parse(layout, text); err == nil {
			return t.UTC(), true
		}
	}
	return time.Time{}, false
}

// instantLabel writes UTC, and midnight as the date alone.
func instantLabel(text string) string {
	if len(text) == len(time.DateOnly) {
		return text
	}
	if t, ok := parseInstant(text); ok {
		return strings.TrimSuffix(t.Format(time.DateTime+".999999999"), " 00:00:00")
	}
	return text
}

func timeLabel(text string) string {
	for _, layout := range [...]string{time.TimeOnly, "15:04"} {
		if t, err := time.Parse(layout, text); err == nil {
			return t.Format(time.TimeOnly + ".999999999")
		}
	}
	return text
}
