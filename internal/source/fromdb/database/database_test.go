package database

import (
	"errors"
	"fmt"
	"net/url"
	"strings"
	"testing"

	"github.com/gravel/gravel/internal/base/fault"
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
		{Instant, "2024-05-06 09:08:09.5 +0200 CEST m=+0.001", "2024-05-06 07:08:09.5"}, {Instant, "2024-05-06 02:00:00 +0200", "2024-05-06"},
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

// settings spells what a driver would connect with, without connecting.
func settings(text string) (string, error) {
	a, err := ParseAddress(text)
	if err != nil {
		return "", err
	}
	if a.scheme == "mysql" {
		c, err := mysqlConfig(a)
		if err != nil {
			return "", err
		}
		return fmt.Sprintf("%s|%s|%s|%s|%s", c.User, c.Passwd, c.Addr, c.DBName, c.TLSConfig), nil
	}
	c, err := postgresConfig(a)
	if err != nil {
		return "", err
	}
	return fmt.Sprintf("%s|%s|%s:%d|%s|%d more", c.User, c.Password, c.Host, c.Port, c.Database, len(c.Fallbacks)), nil
}

func TestURLs(t *testing.T) {
	for text, want := range map[string]string{
		"postgres://u:p@%2Frun%2Fpg:1/d":                                "u|p|/run/pg:1|d|0 more",
		"postgres://?host=/run/a+b&port=1&user=u&password=p+;&dbname=d": "u|p+;|/run/a+b:1|d|0 more",
		"POSTGRESQL://u:p@[::1]:1,b/my%20d%2F?sslmode=disable":          "u|p|::1:1|my d/|1 more",
		"postgres://me@corp:a #@:b@h:1/d?sslmode=require":               "me@corp|a #@:b|h:1|d|0 more",
		"mysql://u:p%2F@[::1]/d?parseTime=true":                         "u|p/|[::1]:3306|d|preferred",
		"mysql://u:p@/d?socket=/run/a+b&tls=true":                       "u|p|/run/a+b|d|true",
	} {
		if got, err := settings(text); got != want {
			t.Errorf("%s gave %s, %v, want %s", text, got, err, want)
		}
	}
	for _, text := range []string{
		"mysql://h/d?strict=true", "mysql://h/d?ssl-mode=REQUIRED", "mysql://h/d?pwd=s3cret", "mysql://h/d?tls=yes", "mysql://h",
		"postgres://u:s3cret/d", "postgres://h/d?password=a&s3cret", "postgres://h/d?sslmode=no&sslpassword=s3cret&PWD=s3cret",
	} {
		if _, err := settings(text); !errors.Is(err, fault.ErrOption) || strings.Contains(err.Error(), "s3cret") {
			t.Errorf("%s gave %v", text, err)
		}
	}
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
