package lines

import (
	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/read/format"
)

// plainLine reads the line that text starts with, if it is like "v 3 C" or
// "e 3 4 x" in a graph whose vertices count up, as nearly all lines are. It
// returns the line's length, or 0 to leave the line to the full parser.
func (p *Parser) plainLine(text string, directed bool) int {
	x := &p.Index
	if len(text) < 4 || text[1] != ' ' || x.Mapped || x.Count == 0 || p.Closed {
		return 0
	}
	first, at := numberAt(text, 2)
	switch first -= x.First; {
	case at == 0:
	case text[0] == 'v' && first == x.Count:
		if end := lastWordAt(text, at); end > 0 {
			x.Count++
			p.Graph.Vertices = append(p.Graph.Vertices, graph.Vertex{ID: text[2 : at-1], Label: text[at:end]})
			return end + 1
		}
	case text[0] == 'e' && uint(first) < uint(x.Count):
		second, at := numberAt(text, at)
		if second -= x.First; at == 0 || uint(second) >= uint(x.Count) {
			return 0
		}
		if end := lastWordAt(text, at); end > 0 {
			p.Graph.Edges = append(p.Graph.Edges, graph.Edge{From: first, To: second, Label: text[at:end], Directed: directed})
			return end + 1
		}
	}
	return 0
}

// numberAt reads what plainNumber accepts, and a space. Otherwise next is 0.
func numberAt(text string, start int) (n, next int) {
	at := start
	for ; at < len(text) && text[at]-'0' <= 9; at++ {
		n = n*10 + int(text[at]-'0')
	}
	if digits := at - start; at == len(text) || text[at] != ' ' || digits != 1 && (digits == 0 || digits > 9 || text[start] == '0') {
		return 0, 0
	}
	return n, at + 1
}

// lastWordAt returns where a word ends that has no quote or comment mark in it
// and is the last of its line, or 0.
func lastWordAt(text string, start int) int {
	at := start
	for at < len(text) && text[at] > '%' {
		at++
	}
	if at == len(text) || text[at] != '\n' || at-start > format.MaxLabel {
		return 0
	}
	return at
}
