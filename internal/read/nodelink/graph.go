package nodelink

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/go-json-experiment/json/jsontext"
	"github.com/gravel/gravel/internal/read/format"
	"github.com/gravel/gravel/internal/read/format/plain"
)

var (
	edgeLists  = []string{"edges", "links", "relationships", "rels", "arcs"}
	startNames = []string{"source", "from", "start", "startNode", "start_node", "startNodeId", "startNodeElementId", "src"}
	endNames   = []string{"target", "to", "end", "endNode", "end_node", "endNodeId", "endNodeElementId", "dst"}
)

func (j *nodeLink) broken(cause string, value jsontext.Token) error {
	j.Add(format.Row{Kind: format.BrokenRow, Line: j.text.Line, Label: cause})
	return j.skip(value)
}

// object is what has been read of a graph's object.
type object struct {
	list               []format.Attribute
	hasNodes, directed bool
	// isOther says that the object was a collection of graphs, or a single node or edge.
	isOther bool
}

func (j *nodeLink) graph(first jsontext.Token) error {
	const noGraph = `this is no node-link graph: write an object with "nodes" and "edges"`
	at := j.text.Place()
	if first.Kind() != '{' {
		return cmp.Or(j.endLoose(), j.broken(noGraph, first), j.End("", format.Conventions{}))
	}
	var o object
	j.naming = naming{}
	err := j.members(func(key string, value jsontext.Token) error { return j.member(&o, key, value) })
	if err != nil || o.isOther && !o.hasNodes && (j.Count == 0 || j.loose) {
		return err
	}
	if kind := format.IndexOf(o.list, "type"); !o.hasNodes && kind >= 0 && (o.list[kind].Value == "node" || o.list[kind].Value == "relationship") {
		return j.addLoose(o.list[kind].Value == "node", at.Line, o.list)
	}
	if !o.hasNodes {
		err = j.endLoose()
		j.Add(format.Row{Kind: format.BrokenRow, Line: at.Line, Label: noGraph})
	}
	return cmp.Or(err, j.EndDescribed(at, &j.Pickers, o.list, format.Conventions{Directed: o.directed, ByPlace: j.naming.byPlace()}))
}

func (j *nodeLink) member(o *object, key string, value jsontext.Token) (err error) {
	switch array, nested, name := value.Kind() == '[', value.Kind() == '{', strings.ToLower(key); {
	case array && (name == "nodes" || name == "vertices"):
		o.hasNodes = true
		return cmp.Or(j.endLoose(), j.nodes())
	case array && slices.Contains(edgeLists, name):
		j.unsure = name != "edges" && name != "links"
		o.directed = o.directed || j.unsure
		return cmp.Or(j.endLoose(), j.items(j.link))
	case array && name == "graphs" && !o.hasNodes && j.Count == 0:
		// A pattern lists ids here, and a collection its graphs.
		return j.items(func(item jsontext.Token) error {
			if o.isOther = item.Kind() == '{'; o.isOther {
				return j.graph(item)
			}
			return j.skip(item)
		})
	case nested && name == "elements":
		return j.members(func(key string, value jsontext.Token) error { return j.member(o, key, value) })
	case nested && (name == "vertex" || name == "edge") && !o.hasNodes:
		line := j.text.Line
		list, err := j.attributes(nil)
		if o.isOther = true; !j.Asks("timestamp") {
			format.Take(&list, "timestamp")
		}
		return cmp.Or(err, j.addLoose(name == "vertex", line, list))
	case name == "graph" && nested:
		o.list, err = j.attributes(o.list)
	case name == "graph" && array:
		j.naming.oldNetworkX = true
		o.list, err = j.pairs(o.list)
	case name == "multigraph":
		j.naming.networkX, err = true, j.skip(value)
	case (name == "edges" || name == "links") && value.Kind() != 'n', name == "adjacency":
		err = j.broken(`the edges are not an array: list them under "edges", each with a "source" and a "target"`, value)
	case name == "directed":
		var text string
		text, err = j.flatten(value)
		m, _ := format.ParseMark(text)
		o.directed = m == format.MarkedDirected
	default:
		if array && strings.ContainsRune("{[", rune(j.decoder.PeekKind())) {
			j.doubts.Warn(j.text.Place(), `the array %q is not read: if it holds the edges, name it "edges"`, plain.Shorten(key))
		}
		o.list, err = j.attribute(o.list, key, value)
	}
	return err
}

// addLoose adds a node or an edge as Subdue writes them, and Neo4j in JSON Lines.
func (j *nodeLink) addLoose(isNode bool, line int, list []format.Attribute) error {
	if j.loose, j.unsure = true, false; isNode {
		return j.addNode(format.Row{Kind: format.VertexRow, Line: line}, list)
	}
	return j.addEdge(line, list)
}

func (j *nodeLink) endLoose() error {
	if !j.loose {
		return nil
	}
	j.loose = false
	return j.EndDescribed(j.text.Place(), &j.Pickers, nil, format.Conventions{Directed: true})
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
		return j.addNode(r, list)
	})
}

func (j *nodeLink) addNode(r format.Row, list []format.Attribute) error {
	if at := format.IndexOf(list, "id"); at >= 0 {
		r.From, j.naming.hasIDs = list[at].Value, true
	} else if at := format.IndexOf(list, "name", "key"); at >= 0 {
		r.From = cmp.Or(list[at].Value, r.From)
	}
	j.naming.numberedNodes = j.naming.numberedNodes || !isText(r.From)
	return j.AddLabelled(r, &j.Vertex, list)
}

const unreadEdge = `what may be an edge is not read: write it like {"source":0,"target":1}`

func (j *nodeLink) link(first jsontext.Token) error {
	if first.Kind() != '{' && j.unsure {
		j.doubts.Warn(j.text.Place(), unreadEdge)
		return j.skip(first)
	} else if first.Kind() != '{' {
		return j.broken(`the edge is not an object: write it like {"source":0,"target":1}`, first)
	}
	line := j.text.Line
	list, err := j.attributes(make([]format.Attribute, 0, 4))
	if err != nil {
		return err
	}
	return j.addEdge(line, list)
}

func (j *nodeLink) addEdge(line int, list []format.Attribute) error {
	r := format.Row{Kind: format.EdgeRow, Line: line, From: format.Take(&list, startNames...), To: format.Take(&list, endNames...)}
	if j.unsure && min(r.From, r.To) == "" {
		j.doubts.Warn(j.text.Place(), unreadEdge)
		return nil
	}
	r.Mark, _ = format.ParseMark(format.Take(&list, "directed"))
	j.naming.hasEdges, j.naming.textEnds = true, j.naming.textEnds || isText(r.From) || isText(r.To)
	return j.AddLabelled(r, &j.Edge, list)
}
