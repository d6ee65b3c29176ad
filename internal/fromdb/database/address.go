package database

import (
	"cmp"
	"context"
	"net/url"
	"os"
	"strings"
	"time"

	"github.com/gravel/gravel/internal/fault"
)

// PasswordVariable names the environment variable for a password that is not in
// the URL.
const PasswordVariable = "GRAVEL_DB_PASSWORD"

const connectTimeout = 15 * time.Second

// Address says where a database is. It prints without its secrets.
type Address struct {
	// File is the path of a SQLite database, or empty.
	File string

	server *url.URL // without the secrets
	// password logs in, and keyPassword unlocks a client certificate.
	password, keyPassword string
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
		return parseServer(text, rest[2:])
	default:
		if info, err := os.Stat(text); err == nil && info.Mode().IsRegular() {
			return Address{File: text}, nil
		}
	}
	return Address{}, fault.New(fault.ErrOption, "the database is neither a URL nor a file: write sqlite:PATH, postgres://USER@HOST/NAME or mysql://USER@HOST/NAME")
}

func parseServer(text, afterScheme string) (Address, error) {
	malformed := fault.New(fault.ErrOption, "the URL cannot be read: write SCHEME://USER@HOST:PORT/NAME, and give the password in %s, or percent-encode signs such as @ / ? # and %%", PasswordVariable)
	server, err := url.Parse(text)
	// A late @ means that a sign in the password has cut the host short.
	if end := strings.IndexAny(afterScheme, "/?#"); err != nil || end >= 0 && strings.Contains(afterScheme[end:], "@") || server.Fragment != "" {
		return Address{}, malformed
	}
	query, err := url.ParseQuery(server.RawQuery)
	if err != nil {
		return Address{}, malformed
	}
	password, _ := server.User.Password()
	a := Address{server: server, password: cmp.Or(password, query.Get("password")), keyPassword: query.Get("sslpassword")}
	if server.User != nil {
		server.User = url.User(server.User.Username())
	}
	query.Del("password")
	query.Del("sslpassword")
	server.RawQuery = strings.ReplaceAll(query.Encode(), "+", "%20")
	return a, nil
}

// String returns the address without its secrets.
func (a Address) String() string {
	if a.server == nil {
		return a.File
	}
	return a.server.String()
}

func (a Address) connect(ctx context.Context) (engine, error) {
	a.password = cmp.Or(a.password, os.Getenv(PasswordVariable))
	switch {
	case a.server == nil:
		return connectSQLite(a.File)
	case oneOf(a.server.Scheme, "mysql mariadb"):
		return connectMySQL(ctx, a)
	}
	return connectPostgres(ctx, a)
}
