package database

import (
	"cmp"
	"context"
	"net/url"
	"os"
	"regexp"
	"strings"
	"time"

	"github.com/gravel/gravel/internal/base/fault"
)

// PasswordVariable names the environment variable for a password that is not in
// the URL.
const PasswordVariable = "GRAVEL_DB_PASSWORD"

const connectTimeout = 15 * time.Second

// Address says where a database is. It prints without its secrets.
type Address struct {
	// File is the path of a SQLite database, or empty.
	File string

	scheme, user, password, name string
	// hosts is as it was written, with any ports.
	hosts   string
	options url.Values
}

// ParseAddress reads sqlite:PATH, postgres://..., mysql://... or the path of a
// file. Its errors never quote the text, which may hold a password.
func ParseAddress(text string) (Address, error) {
	scheme, rest, _ := strings.Cut(text, ":")
	switch scheme = strings.ToLower(scheme); {
	case oneOf(scheme, "sqlite sqlite3"):
		if path := strings.TrimPrefix(rest, "//"); path != "" {
			return Address{File: path}, nil
		}
	case oneOf(scheme, "postgres postgresql mysql mariadb") && strings.HasPrefix(rest, "//"):
		return parseServer(scheme, rest[2:])
	default:
		if info, err := os.Stat(text); err == nil && info.Mode().IsRegular() {
			return Address{File: text}, nil
		} else if err == nil && info.IsDir() {
			return Address{}, fault.New(fault.ErrOption, "%s is a folder: if it holds a database's tables, give the script that creates them with --ddl", text)
		}
	}
	return Address{}, fault.New(fault.ErrOption, "the database is neither a URL nor a file: write sqlite:PATH, postgres://USER@HOST/NAME or mysql://USER@HOST/NAME")
}

// hostList matches what libpq allows: hosts or encoded folders, each with a port
// or without.
var hostList = regexp.MustCompile(`^((\[[^\]\s]+\]|[^\[\]\s:,#]*)(:\d*)?(,|$))+$`)

// parseServer follows libpq. net/url refuses its lists of hosts and its sockets,
// and takes a plus for a space.
func parseServer(scheme, rest string) (Address, error) {
	rest, query, _ := strings.Cut(rest, "?")
	authority, name, _ := strings.Cut(rest, "/")
	at := strings.LastIndexByte(authority, '@')
	user, password, _ := strings.Cut(authority[:max(at, 0)], ":")
	a := Address{scheme: scheme, hosts: authority[at+1:], options: url.Values{}}
	// A late @ means that a sign in the password has cut the host short.
	valid := !strings.ContainsAny(name+query, "@#") && hostList.MatchString(a.hosts)
	decode := func(text string) string {
		text, err := url.PathUnescape(text)
		valid = valid && err == nil
		return text
	}
	for option := range strings.FieldsFuncSeq(query, func(r rune) bool { return r == '&' }) {
		key, value, paired := strings.Cut(option, "=")
		valid = valid && paired
		a.options.Set(decode(key), decode(value))
	}
	a.user, a.name, a.password = decode(user), decode(name), cmp.Or(decode(password), a.options.Get("password"))
	a.options.Del("password")
	if !valid {
		return Address{}, fault.New(fault.ErrOption, "the URL cannot be read: write SCHEME://USER@HOST:PORT/NAME?OPTION=VALUE, and give the password in %s, or percent-encode signs such as @ / ? # and %%", PasswordVariable)
	}
	return a, nil
}

// String leaves out the password, and the options, since any might hold a secret.
func (a Address) String() string {
	if a.File != "" {
		return a.File
	}
	user := ""
	if a.user != "" {
		user = url.User(a.user).String() + "@"
	}
	return a.scheme + "://" + user + a.hosts + "/" + url.PathEscape(a.name)
}

func (a Address) connect(ctx context.Context) (engine, error) {
	a.password = cmp.Or(a.password, os.Getenv(PasswordVariable))
	switch {
	case a.File != "":
		return connectSQLite(ctx, a.File)
	case oneOf(a.scheme, "mysql mariadb"):
		return connectMySQL(ctx, a)
	}
	return connectPostgres(ctx, a)
}
