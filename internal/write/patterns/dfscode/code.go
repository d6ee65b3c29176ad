// Package dfscode finds gSpan's minimum DFS code of a pattern (Yan and Han,
// 2002), extended to direction, loops and parallel edges.
//
// A depth-first walk numbers the vertices as it finds them. Its code lists, for
// each vertex, the forward edge that found it, and then its backward edges: all
// others to vertices found so far, which takes in its loops and the edges
// parallel to the forward one. Codes are compared step by step. A backward edge
// comes before a forward one, backward edges go by rising target, and forward
// edges by falling source. Then the texts of the three labels decide, byte by
// byte, and last the direction.
package dfscode

import (
	"strconv"
	"strings"

	"github.com/gravel/gravel/internal/write/graphs"
)

// Direction is how an edge lies on the walk.
type Direction uint8

// The directions, in the order of the code. A directed loop is Along.
const (
	Undirected Direction = iota
	Along
	Against
)

// Step is one edge of a code.
type Step struct {
	From, To                  int
	FromLabel, Label, ToLabel string
	Direction                 Direction
}

// Code is a DFS code.
type Code []Step

// String spells each step as (from,to,label,label,label). A directed edge has a
// sixth part: > if it points from the first vertex to the second, or else <.
func (c Code) String() string {
	b := make([]byte, 0, 24*len(c))
	for _, s := range c {
		b = strconv.AppendInt(append(b, '('), int64(s.From), 10)
		b = strconv.AppendInt(append(b, ','), int64(s.To), 10)
		for _, label := range [...]string{s.FromLabel, s.Label, s.ToLabel} {
			if b = append(b, ','); strings.ContainsAny(label, "(),") {
				b = strconv.AppendQuote(b, label)
			} else {
				b = graphs.AppendWord(b, label)
			}
		}
		b = append(b, [...]string{Undirected: ")", Along: ",>)", Against: ",<)"}[s.Direction]...)
	}
	return string(b)
}
