package read

import (
	"cmp"
	"errors"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/gravel/gravel/internal/read/format/plain"
)

// nodeLink reads graphs as JSON objects: one, an array of them, or one a line.
// It goes token by token, so a document of any size fits.
type nodeLink struct {
	packer
	pickers
	text    *tokenText
	decoder *jsontext.Decoder
	depth   int
	naming  naming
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
	_, isNumber := wholeNumber(id)
	return !isNumber && id != ""
}

// syntaxError marks text that is not JSON, as opposed to JSON that is no graph.
type syntaxError struct{ error }

func (e syntaxError) Unwrap() error { return e.error }

func readJSON(s *reading, set []*document) error {
	return s.withText(set[0], func(text *plain.Reader) error {
		j := &nodeLink{packer: packer{reading: s, documents: set, remedy: "add it to the graph's nodes"}, pickers: newPickers(s.Options), text: newTokenText(text)}
		err := j.values()
		// In JSON Lines the next line is a fresh start.
		for ; s.SkipInvalid && set[0].byLines && errors.As(err, new(syntaxError)); err = j.values() {
			_ = s.stray(err)
			j.discard()
		}
		return j.close(cmp.Or(err, j.check(text.Name)))
	})
}

func (j *nodeLink) values() error {
	// Looking for repeated names would hold all of an object's.
	j.decoder = jsontext.NewDecoder(j.text, jsontext.AllowDuplicateNames(true), jsontext.AllowInvalidUTF8(true))
	for {
		j.text.nextToken()
		j.text.oneLine = false
		token, err := j.decoder.ReadToken()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if j.text.oneLine = j.documents[0].byLines; err != nil {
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
	j.rows, j.count, j.textLength = j.rows[:0], 0, 0
	for rest, err := make([]byte, 4096), error(nil); !j.text.lineEnded && err == nil; _, err = j.text.Read(rest) {
		j.text.nextToken()
	}
}

func (j *nodeLink) explain(err error) error {
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return syntaxError{j.text.place().fault("the JSON ends in the middle of a value: it is cut off")}
	}
	if syntax, ok := errors.AsType[*jsontext.SyntacticError](err); ok {
		return syntaxError{j.text.place().fault("the JSON is broken (%v): correct it, and write null for any NaN or Infinity", syntax.Err)}
	}
	// The decoder wraps the text's own fault.
	return cmp.Or(errors.Unwrap(err), err)
}

func (j *nodeLink) token() (jsontext.Token, error) {
	j.text.nextToken()
	token, err := j.decoder.ReadToken()
	if err != nil {
		err = j.explain(err)
	}
	return token, err
}

// items reads the rest of an array or an object, and gives visit the first token
// of each thing in it, an object's keys and values alike.
func (j *nodeLink) items(visit func(jsontext.Token) error) error {
	if j.depth++; j.depth > MaxNesting {
		return j.text.place().tooDeep()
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
		if len(joined) <= MaxLabel+1 {
			joined = append(append(joined, part...), ',')
		}
		return err
	})
	return string(joined[:max(0, len(joined)-1)]), err
}

// attributes reads the rest of an object into a list.
func (j *nodeLink) attributes(list []attribute) ([]attribute, error) {
	err := j.members(func(key string, value jsontext.Token) error {
		text, err := j.flatten(value)
		list = j.gather(list, key, text)
		return err
	})
	return list, err
}

// pairs reads the rest of an array like [["name", "a"]] into a list.
func (j *nodeLink) pairs(list []attribute) ([]attribute, error) {
	err := j.items(func(pair jsontext.Token) error {
		text, err := j.flatten(pair)
		name, value, _ := strings.Cut(text, ",")
		list = j.gather(list, name, value)
		return err
	})
	return list, err
}

func (j *nodeLink) broken(cause string, value jsontext.Token) error {
	j.add(row{kind: brokenRow, line: j.text.line, label: cause})
	return j.skip(value)
}

func (j *nodeLink) graph(first jsontext.Token) error {
	const noGraph = `this is no node-link graph: write an object with "nodes" and "edges"`
	at := j.text.place()
	if first.Kind() != '{' {
		return cmp.Or(j.broken(noGraph, first), j.end("", conventions{}))
	}
	var list []attribute
	var hasNodes, directed, isList bool
	j.naming = naming{}
	err := j.members(func(key string, value jsontext.Token) (err error) {
		switch array, name := value.Kind() == '[', strings.ToLower(key); {
		case array && (name == "nodes" || name == "vertices"):
			hasNodes, err = true, j.nodes()
		case array && (name == "edges" || name == "links"):
			err = j.items(j.link)
		case array && name == "graphs" && !hasNodes && j.count == 0:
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
			if m, _ := parseMark(text); name == "directed" {
				directed = m == markedDirected
			} else {
				list = j.gather(list, key, text)
			}
		}
		return err
	})
	if err != nil || isList && !hasNodes && j.count == 0 {
		return err
	}
	if !hasNodes {
		j.add(row{kind: brokenRow, line: at.line, label: noGraph})
	}
	return j.endDescribed(at, &j.pickers, list, conventions{directed, j.naming.byPlace()})
}

// nodes reads objects, or bare labels. Without an id or a name a node has its
// position.
func (j *nodeLink) nodes() error {
	position := -1
	var list []attribute
	return j.items(func(first jsontext.Token) (err error) {
		position++
		r := row{kind: vertexRow, line: j.text.line, from: strconv.Itoa(position)}
		if first.Kind() != '{' {
			r.label, err = j.flatten(first)
			r.from = cmp.Or(r.label, r.from)
			j.add(r)
			return err
		}
		if list, err = j.attributes(list[:0]); err != nil {
			return err
		}
		if at := indexOf(list, "id"); at >= 0 {
			r.from, j.naming.hasIDs = list[at].value, true
		} else if at := indexOf(list, "name"); at >= 0 {
			r.from = cmp.Or(list[at].value, r.from)
		}
		j.naming.numberedNodes = j.naming.numberedNodes || !isText(r.from)
		return j.addLabelled(r, &j.vertex, list)
	})
}

func (j *nodeLink) link(first jsontext.Token) error {
	if first.Kind() != '{' {
		return j.broken(`the edge is not an object: write it like {"source":0,"target":1}`, first)
	}
	line := j.text.line
	list, err := j.attributes(make([]attribute, 0, 4))
	if err != nil {
		return err
	}
	take := func(names ...string) (value string) {
		if at := indexOf(list, names...); at >= 0 {
			value = list[at].value
			list = slices.Delete(list, at, at+1)
		}
		return value
	}
	r := row{kind: edgeRow, line: line, from: take("source", "from"), to: take("target", "to")}
	r.mark, _ = parseMark(take("directed"))
	j.naming.hasEdges, j.naming.textEnds = true, j.naming.textEnds || isText(r.from) || isText(r.to)
	return j.addLabelled(r, &j.edge, list)
}
