// Package nodelink reads node-link JSON, and the patterns that mining writes as JSON Lines.
package nodelink

import (
	"cmp"
	"errors"
	"io"
	"regexp"
	"slices"
	"strconv"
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
		err := j.values()
		// In JSON Lines the next line is a fresh start.
		for ; j.byLines && errors.As(err, new(syntaxError)); err = j.values() {
			_ = s.Stray(err)
			j.discard()
		}
		return j.Close(cmp.Or(err, j.Check(text.Name)))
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
	j.Drop()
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
	err := j.members(func(key string, value jsontext.Token) error {
		text, err := j.flatten(value)
		list = j.Gather(list, key, text)
		return err
	})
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

func (j *nodeLink) broken(cause string, value jsontext.Token) error {
	j.Add(format.Row{Kind: format.BrokenRow, Line: j.text.Line, Label: cause})
	return j.skip(value)
}

func (j *nodeLink) graph(first jsontext.Token) error {
	const noGraph = `this is no node-link graph: write an object with "nodes" and "edges"`
	at := j.text.Place()
	if first.Kind() != '{' {
		return cmp.Or(j.broken(noGraph, first), j.End("", format.Conventions{}))
	}
	var list []format.Attribute
	var hasNodes, directed, isList bool
	j.naming = naming{}
	err := j.members(func(key string, value jsontext.Token) (err error) {
		switch array, name := value.Kind() == '[', strings.ToLower(key); {
		case array && (name == "nodes" || name == "vertices"):
			hasNodes, err = true, j.nodes()
		case array && (name == "edges" || name == "links"):
			err = j.items(j.link)
		case array && name == "graphs" && !hasNodes && j.Count == 0:
			// A pattern lists ids here, and a collection its graphs.
			err = j.items(func(item jsontext.Token) error {
				if isList = item.Kind() == '{'; isList {
					return j.graph(item)
				}
				return j.skip(item)
			})
		case name == "graph" && value.Kind() == '{':
			list, err = j.attributes(list)
		case name == "graph" && array:
			j.naming.oldNetworkX = true
			list, err = j.pairs(list)
		case name == "multigraph":
			j.naming.networkX, err = true, j.skip(value)
		case (name == "edges" || name == "links") && value.Kind() != 'n', name == "adjacency":
			err = j.broken(`the edges are not an array: list them under "edges", each with a "source" and a "target"`, value)
		default:
			var text string
			text, err = j.flatten(value)
			if m, _ := format.ParseMark(text); name == "directed" {
				directed = m == format.MarkedDirected
			} else {
				list = j.Gather(list, key, text)
			}
		}
		return err
	})
	if err != nil || isList && !hasNodes && j.Count == 0 {
		return err
	}
	if !hasNodes {
		j.Add(format.Row{Kind: format.BrokenRow, Line: at.Line, Label: noGraph})
	}
	return j.EndDescribed(at, &j.Pickers, list, format.Conventions{Directed: directed, ByPlace: j.naming.byPlace()})
}

// nodes reads objects, or bare labels. Without an id or a name a node has its
// position.
func (j *nodeLink) nodes() error {
	position := -1
	var list []format.Attribute
	return j.items(func(first jsontext.Token) (err error) {
		position++
		r := format.Row{Kind: format.VertexRow, Line: j.text.Line, From: strconv.Itoa(position)}
		if first.Kind() != '{' {
			r.Label, err = j.flatten(first)
			r.From = cmp.Or(r.Label, r.From)
			j.Add(r)
			return err
		}
		if list, err = j.attributes(list[:0]); err != nil {
			return err
		}
		if at := format.IndexOf(list, "id"); at >= 0 {
			r.From, j.naming.hasIDs = list[at].Value, true
		} else if at := format.IndexOf(list, "name"); at >= 0 {
			r.From = cmp.Or(list[at].Value, r.From)
		}
		j.naming.numberedNodes = j.naming.numberedNodes || !isText(r.From)
		return j.AddLabelled(r, &j.Vertex, list)
	})
}

func (j *nodeLink) link(first jsontext.Token) error {
	if first.Kind() != '{' {
		return j.broken(`the edge is not an object: write it like {"source":0,"target":1}`, first)
	}
	line := j.text.Line
	list, err := j.attributes(make([]format.Attribute, 0, 4))
	if err != nil {
		return err
	}
	take := func(names ...string) (value string) {
		if at := format.IndexOf(list, names...); at >= 0 {
			value = list[at].Value
			list = slices.Delete(list, at, at+1)
		}
		return value
	}
	r := format.Row{Kind: format.EdgeRow, Line: line, From: take("source", "from"), To: take("target", "to")}
	r.Mark, _ = format.ParseMark(take("directed"))
	j.naming.hasEdges, j.naming.textEnds = true, j.naming.textEnds || isText(r.From) || isText(r.To)
	return j.AddLabelled(r, &j.Edge, list)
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
