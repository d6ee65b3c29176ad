package database

import (
	"net/url"
	"strings"
	"testing"
)

func TestLabels(t *testing.T) {
	for _, c := range []struct {
		kind       Kind
		text, want string
	}{
		{Number, "-0.00", "0"}, {Number, "0012.500", "12.5"}, {Number, "100", "100"}, {Number, "1.5e+03", "1500"},
		{Number, "123456789012345678901234567890.10", "123456789012345678901234567890.1"}, {Number, "-", "-"}, {Number, "NaN", "NaN"},
		{FloatDecimal, "2.9699999999999998", "2.97"}, {FloatDecimal, "9007199254740993", "9007199254740993"},
		{Instant, "2024-05-06 07:08:09.100+00", "2024-05-06 07:08:09.1"}, {Instant, "2024-05-06T02:00+02:00", "2024-05-06"},
		{Instant, "0000-00-00 00:00:00", "0000-00-00 00:00:00"}, {Instant, "infinity", "infinity"},
		{TimeOfDay, "07:08:09.000", "07:08:09"}, {Boolean, "t", "true"}, {Boolean, "2", "2"}, {Padded, " a  ", " a"}, {Text, "1.0 ", "1.0 "},
	} {
		if got := label(c.kind, c.text); got != c.want {
			t.Errorf("%q gave %q, want %q", c.text, got, c.want)
		}
	}
}

func FuzzLabel(f *testing.F) {
	for _, seed := range []string{"-01.50", "1e5", "2024-05-06T02:00:00Z", "T", "7:08"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		for _, kind := range []Kind{Padded, Number, Boolean, Instant, TimeOfDay} {
			if once := label(kind, text); label(kind, once) != once {
				t.Errorf("kind %d: %q gave %q, and that gave %q", kind, text, once, label(kind, once))
			}
		}
	})
}

// FuzzAddress checks that a password stays hidden, however it is written.
func FuzzAddress(f *testing.F) {
	for _, seed := range []string{"", "@", "/", "#", "?", "%", ":", " ", "%40"} {
		f.Add("12", seed)
	}
	f.Fuzz(func(t *testing.T, before, after string) {
		const secret = "s3cret"
		password := before + after + secret
		for _, text := range []string{
			"postgres://u:" + password + "@h/d", "mysql://u:" + password + "@h:1/d", "oracle://u:" + password + "@h/d",
			"postgres://h/d?password=" + url.QueryEscape(password), "host=h password=" + password,
		} {
			a, err := ParseAddress(text)
			if err != nil && strings.Contains(err.Error(), secret) || strings.Contains(a.String(), secret) {
				t.Errorf("%q gave %v, %v", text, a, err)
			}
			if err == nil && !strings.HasSuffix(a.password, secret[2:]) {
				t.Errorf("%q has the password %q", text, a.password)
			}
		}
	})
}
