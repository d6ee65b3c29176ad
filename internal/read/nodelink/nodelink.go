// Package nodelink reads node-link JSON, and the patterns that mining writes as JSON Lines.
package nodelink

import (
	"cmp"
	"errors"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/gravel/gravel/internal/read/format"
	"github.com/gravel/gravel/internal/read/format/plain"
)

// Format is the entry for the list of formats.
var Format = &format.Format{
	Names: []string{"json", "jsonl", "node-link"}, Extensions: []string{".json", ".jsonl", ".ndjson"}, Read: readJSON,
	Looks: format.Looks{format.Telling: func(h *format.Head) bool { return jsonStart.MatchString(h.First) }},
	Mined: `{"id":0,"support":`, Attribute: `"%s":`,
}

var jsonStart = regexp.MustCompile(`^(\{|\[\s*(\{|\]|$))`)

// nodeLink reads graphs as JSON objects: one, an array of them, or one a line.
// It goes token by token, so a document of any size fits.
type nodeLink struct {
	format.Packer
	format.Pickers
	text    *format.TokenText
	decoder *jsontext.Decoder
	depth   int
	naming  naming
	// byLines says that a broken line can be skipped, since each holds a whole value.
	byLines bool
	// loose says that the graph in hand comes as single nodes and edges, with no object around them.
	loose bool
	// unsure says that the array in hand need not hold edges, by its name.
	unsure bool
	doubts format.Doubts
}

// naming gathers the signs of whether a graph's edges give the ids of its nodes,
// or their places as in D3 and NetworkX 1.
type naming struct {
	hasIDs, numberedNodes bool
	hasEdges, textEnds    bool
	// Every NetworkX writes "multigraph", and the first ones "graph" as an array.
	networkX, oldNetworkX bool
}

func (n naming) byPlace() bool {
	return !n.textEnds && (n.networkX && n.oldNetworkX || !n.networkX && !n.hasIDs || n.hasEdges && !n.numberedNodes)
}

func isText(id string) bool {
	_, isNumber := format.WholeNumber(id)
	return !isNumber && id != ""
}

// syntaxError marks text that is not JSON, as opposed to JSON that is no graph.
type syntaxError struct{ error }

func (e syntaxError) Unwrap() error { return e.error }

func readJSON(s *format.Reading, set []*format.Document) error {
	byLines := false
	if s.SkipInvalid {
		h, _ := s.Head(set[0]) // A failure shows again below.
		byLines = isJSONLines(h.Text)
	}
	return s.WithText(set[0], func(text *plain.Reader) error {
		j := &nodeLink{Packer: format.Packer{Reading: s, Documents: set, Remedy: "add it to the graph's nodes"}, Pickers: format.NewPickers(s.Options), text: format.NewTokenText(text), byLines: byLines}
		j.doubts.Notes = &s.Notes
		err := j.values()
		// In JSON Lines the next line is a fresh start.
		for ; j.byLines && errors.As(err, new(syntaxError)); err = j.values() {
			_ = s.Stray(err)
			j.discard()
		}
		return j.Close(cmp.Or(err, j.endLoose(), j.Check(s, set[0])))
	})
}

func (j *nodeLink) values() error {
	// Looking for repeated names would hold all of an object's.
	j.decoder = jsontext.NewDecoder(j.text, jsontext.AllowDuplicateNames(true), jsontext.AllowInvalidUTF8(true))
	for {
		j.text.NextToken()
		j.text.OneLine = false
		token, err := j.decoder.ReadToken()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if j.text.OneLine = j.byLines; err != nil {
			return j.explain(err)
		}
		if token.Kind() == '[' {
			err = j.items(j.graph)
		} else {
			err = j.graph(token)
		}
		if err != nil {
			return err
		}
	}
}

// discard forgets the graph in hand and the rest of its line.
func (j *nodeLink) discard() {
	if !j.loose {
		j.Drop()
	}
	for rest, err := make([]byte, 4096), error(nil); !j.text.LineEnded && err == nil; _, err = j.text.Read(rest) {
		j.text.NextToken()
	}
}

func (j *nodeLink) explain(err error) error {
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return syntaxError{j.text.Place().Fault("the JSON ends in the middle of a value: it is cut off")}
	}
	if syntax, ok := errors.AsType[*jsontext.SyntacticError](err); ok {
		return syntaxError{j.text.Place().Fault("the JSON is broken (%v): correct it, and write null for any NaN or Infinity", syntax.Err)}
	}
	// The decoder wraps the text's own fault.
	return cmp.Or(errors.Unwrap(err), err)
}

func (j *nodeLink) token() (jsontext.Token, error) {
	j.text.NextToken()
	token, err := j.decoder.ReadToken()
	if err != nil {
		err = j.explain(err)
	}
	return token, err
}

// items reads the rest of an array or an object, and gives visit the first token
// of each thing in it, an object's keys and values alike.
func (j *nodeLink) items(visit func(jsontext.Token) error) error {
	if j.depth++; j.depth > format.MaxNesting {
		return j.text.Place().TooDeep()
	}
	defer func() { j.depth-- }()
	for {
		token, err := j.token()
		if err != nil || token.Kind() == ']' || token.Kind() == '}' {
			return err
		}
		if err := visit(token); err != nil {
			return err
		}
	}
}

// members reads the rest of an object.
func (j *nodeLink) members(visit func(key string, value jsontext.Token) error) error {
	return j.items(func(key jsontext.Token) error {
		name := key.String()
		value, err := j.token()
		if err != nil {
			return err
		}
		return visit(name, value)
	})
}

func (j *nodeLink) skip(first jsontext.Token) error {
	if first.Kind() == '[' || first.Kind() == '{' {
		return j.items(j.skip)
	}
	return nil
}

// flatten reads a value as text. An array's or an object's parts are joined by
// commas, up to a little over the limit for labels.
func (j *nodeLink) flatten(first jsontext.Token) (string, error) {
	switch first.Kind() {
	case 'n':
		return "", nil
	case '"', '0', 't', 'f':
		return first.String(), nil
	}
	var joined []byte
	err := j.items(func(item jsontext.Token) error {
		part, err := j.flatten(item)
		if len(joined) <= format.MaxLabel+1 {
			joined = append(append(joined, part...), ',')
		}
		return err
	})
	return string(joined[:max(0, len(joined)-1)]), err
}

// attributes reads the rest of an object into a list.
func (j *nodeLink) attributes(list []format.Attribute) ([]format.Attribute, error) {
	err := j.members(func(key string, value jsontext.Token) (err error) {
		list, err = j.attribute(list, key, value)
		return err
	})
	return list, err
}

// attribute reads one member. Neo4j, Subdue and Cytoscape keep further ones in an object, and
// Neo4j gives an edge's ends as whole nodes.
func (j *nodeLink) attribute(list []format.Attribute, key string, value jsontext.Token) ([]format.Attribute, error) {
	nests, isEnd := slices.Contains([]string{"properties", "attributes", "data"}, key), slices.Contains(startNames, key) || slices.Contains(endNames, key)
	if value.Kind() != '{' || !nests && !isEnd || j.Asks(key) {
		text, err := j.flatten(value)
		return j.Gather(list, key, text), err
	}
	inner, err := j.attributes(nil)
	if isEnd {
		return j.Gather(list, key, format.Take(&inner, "id")), err
	}
	for _, a := range inner {
		if format.IndexOf(list, a.Name) < 0 && (len(inner) == 1 || j.Wants(a.Name)) {
			list = j.Gather(list, a.Name, a.Value)
		}
	}
	return list, err
}

// pairs reads the rest of an array like [["name", "a"]] into a list.
func (j *nodeLink) pairs(list []format.Attribute) ([]format.Attribute, error) {
	err := j.items(func(pair jsontext.Token) error {
		text, err := j.flatten(pair)
		name, value, _ := strings.Cut(text, ",")
		list = j.Gather(list, name, value)
		return err
	})
	return list, err
}

// isJSONLines reports whether most lines start an object, and one is a whole one.
func isJSONLines(head string) (whole bool) {
	starts, others := 0, 0
	for line := range strings.Lines(head) {
		if strings.HasPrefix(line, "{") {
			starts, whole = starts+1, whole || jsontext.Value(line).IsValid()
		} else if strings.TrimSpace(line) != "" {
			others++
		}
	}
	return whole && starts >= others
}
