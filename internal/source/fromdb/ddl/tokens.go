package ddl

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/gravel/gravel/internal/base/wire"
)

type tokenKind uint8

const (
	word tokenKind = iota
	// quotedName is in double quotes, backticks or brackets, and so never a keyword.
	quotedName
	literal
	mark
)

type token struct {
	kind tokenKind
	text string
	line int
}

// is reports whether the token is one of some keywords or marks, given in upper case.
func (t token) is(choices ...string) bool {
	return (t.kind == word || t.kind == mark) && slices.ContainsFunc(choices, func(choice string) bool { return strings.EqualFold(choice, t.text) })
}

var (
	// remark matches the lines that SQL*Plus, MySQL, sqlcmd and psql keep to themselves.
	remark      = regexp.MustCompile(`^(?i:(rem|remark|prompt)([ \t]|$)|#[ \t#]|[\\:]\w)`)
	batchEnd    = regexp.MustCompile(`^(?i:go( +\d+)?|/)\s*$`)
	closers     = strings.NewReplacer("[", "]", "(", ")", "{", "}", "<", ">")
	dollarQuote = regexp.MustCompile(`^\$[A-Za-z_]*\$`)
)

// scanner cuts a script into tokens. A line that ends a batch becomes a semicolon.
type scanner struct {
	rest   string
	line   int
	tokens []token
	// backslashes says that they escape quotes, as in MySQL.
	backslashes bool
}

func scan(script string) ([]token, error) {
	s := scanner{rest: script, line: 1, backslashes: strings.Contains(script, "CREATE TABLE `") || strings.Contains(script, "ENGINE=")}
	for startsLine := true; s.rest != ""; {
		if text, _, _ := strings.Cut(s.rest[:len(s.rest)*int(wire.Bit(startsLine))], "\n"); startsLine && s.wholeLine(strings.TrimSpace(text)) {
			s.skip(len(text))
		}
		if s.rest == "" {
			break
		}
		startsLine = s.rest[0] == '\n'
		if err := s.next(); err != nil {
			return nil, err
		}
	}
	return s.tokens, nil
}

func (s *scanner) wholeLine(text string) bool {
	if batchEnd.MatchString(text) {
		s.tokens = append(s.tokens, token{mark, ";", s.line})
		return true
	}
	// Within a statement, "remark" is more likely a column.
	return remark.MatchString(text) && (len(s.tokens) == 0 || s.tokens[len(s.tokens)-1].is(";") || text[0] == '#')
}

func (s *scanner) skip(n int) string {
	text := s.rest[:n]
	s.rest, s.line = s.rest[n:], s.line+strings.Count(text, "\n")
	return text
}

func (s *scanner) next() error {
	r, size := utf8.DecodeRuneInString(s.rest)
	starts := func(prefix string) bool { return strings.HasPrefix(s.rest, prefix) }
	switch n := len(s.tokens); {
	case unicode.IsSpace(r):
		s.skip(size)
	case starts("--"):
		text, _, _ := strings.Cut(s.rest, "\n")
		s.skip(len(text))
	case starts("/*"):
		return s.enclosed(2, "*/", mark)
	case (r == 'q' || r == 'Q') && len(s.rest) > 2 && s.rest[1] == '\'': // Oracle's q'[it's]'
		return s.enclosed(3, closers.Replace(s.rest[2:3])+"'", literal)
	case r == '\'':
		return s.enclosed(1, "'", literal)
	case r == '"' || r == '`':
		return s.enclosed(1, string(r), quotedName)
	case r == '[' && !starts("[]"):
		return s.enclosed(1, "]", quotedName)
	case r == '$' && dollarQuote.MatchString(s.rest):
		tag := dollarQuote.FindString(s.rest)
		return s.enclosed(len(tag), tag, literal)
	case r == ';' && n > 0 && s.tokens[n-1].is("STDIN"): // The rows of pg_dump follow.
		s.tokens = append(s.tokens, token{mark, ";", s.line})
		return s.enclosed(1, "\n\\.", mark)
	case isWordRune(r):
		end := cmp.Or(strings.IndexFunc(s.rest, func(r rune) bool { return !isWordRune(r) })+1, len(s.rest)+1) - 1
		s.tokens = append(s.tokens, token{word, s.skip(end), s.line})
	default:
		s.tokens = append(s.tokens, token{mark, s.skip(size), s.line})
	}
	return nil
}

func isWordRune(r rune) bool {
	return unicode.IsLetter(r) || unicode.IsDigit(r) || strings.ContainsRune("_$#@", r)
}

// enclosed takes what ends in a closer, which doubled stands for itself. It drops a mark.
func (s *scanner) enclosed(opener int, closer string, kind tokenKind) error {
	for at := opener; at < len(s.rest); at++ {
		switch rest := s.rest[at:]; {
		case kind == literal && s.backslashes && rest[0] == '\\', len(closer) == 1 && len(rest) > 1 && rest[0] == closer[0] && rest[1] == closer[0]:
			at++
		case strings.HasPrefix(rest, closer):
			if kind != mark {
				s.tokens = append(s.tokens, token{kind, strings.ReplaceAll(s.rest[opener:at], closer+closer, closer), s.line})
			}
			s.skip(at + len(closer))
			return nil
		}
	}
	return &Error{s.line, fmt.Sprintf("%q is not closed by %q", s.rest[:opener], closer)}
}
