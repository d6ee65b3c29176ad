package format

import "github.com/gravel/gravel/graph"

// vertexIndex finds a graph's vertices by id. Most files number them
// consecutively, which needs no map.
type vertexIndex struct {
	First, Count int
	Mapped       bool
	byID         map[string]int
}

// add notes the id of the vertex that follows earlier, and reports whether the
// id is new.
func (x *vertexIndex) add(id string, earlier []graph.Vertex) bool {
	if !x.Mapped {
		number := PlainNumber(id)
		if x.Count == 0 {
			x.First = number
		}
		if number >= 0 && number == x.First+x.Count {
			x.Count++
			return true
		}
		if x.Mapped = true; x.byID == nil {
			x.byID = map[string]int{}
		}
		for i, v := range earlier {
			x.byID[v.ID] = i
		}
	}
	if _, repeated := x.byID[id]; repeated {
		return false
	}
	x.byID[id] = len(earlier)
	return true
}

// find returns -1 for an unknown id.
func (x *vertexIndex) find(id string) int {
	if x.Mapped {
		if i, ok := x.byID[id]; ok {
			return i
		}
	} else if i := PlainNumber(id) - x.First; i >= 0 && i < x.Count {
		return i
	}
	return -1
}

func (x *vertexIndex) reset() {
	if len(x.byID) > 1024 {
		x.byID = nil
	}
	clear(x.byID)
	*x = vertexIndex{byID: x.byID}
}

// PlainNumber returns the number that text spells without sign or leading
// zeros, or -1.
func PlainNumber(text string) int {
	if text == "" || len(text) > 9 || text[0] == '0' && len(text) > 1 {
		return -1
	}
	n := 0
	for i := range len(text) {
		digit := text[i] - '0'
		if digit > 9 {
			return -1
		}
		n = n*10 + int(digit)
	}
	return n
}
