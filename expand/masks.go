package expand

import "github.com/gravel/gravel/internal/base/wire"

// A graph within these limits also has, for each vertex, a bit mask of its edges.
// The XOR of the masks of an instance's vertices is its border: the edges with
// exactly one end inside. Walking those bits replaces a walk over every vertex's
// arcs, whose branches no processor can predict.
const (
	maxWords        = 8
	maxMaskEdges    = 64 * maxWords
	maxMaskVertices = 256
)

type masks struct {
	// words is empty for a graph without masks.
	words   []maskWord
	storage [maxWords]maskWord
	// codesAt gives the codes of each vertex's arcs.
	codesAt [maxMaskVertices]twoCount
}

// irregular stands among a vertex's codes for every arc that a bit cannot: one
// with code 0 or above 63, a loop, or one of several to the same vertex.
const irregular = 1

// maskWord covers 64 edges.
type maskWord struct {
	// The edges at each source of the group in hand, and at the parent in hand.
	sources []edgeSet
	parent  edgeSet
	// growing marks the parent's border edges that give a child.
	growing uint64
	// Like leaves have consecutive bits. later marks each but the first.
	later uint64
	// byCode marks the edges that have a code, modulo 16, from their first and their second end.
	byCode [16][2]uint64
	ends   [128]end
	at     [maxMaskVertices]edgeSet
}

// edgeSet is the border of some vertices, and which edges have their second end
// among them.
type edgeSet struct{ border, second uint64 }

func (s edgeSet) plus(t edgeSet) edgeSet { return edgeSet{s.border ^ t.border, s.second | t.second} }

// end is an edge as seen from one of its vertices.
type end struct {
	near, far      uint8
	code, backCode uint8
	// spare is 1 if far has a later twin.
	spare uint8
	typ   uint16
}

// endIndex places an edge, given by its bit, in ends. A de Bruijn multiplier does
// it, because the instruction that finds a bit would, on plain amd64, wait for the
// old value of its register and so chain the rounds of the hottest loops.
func endIndex(edge uint64) uint64 { return edge * 0x03f79d71b4ca8b09 >> 58 << 1 }

// from returns an edge of the set's border as seen from inside.
func (m *maskWord) from(s edgeSet, edge uint64) *end {
	return &m.ends[(endIndex(edge)|uint64(wire.Bit(s.second&edge != 0)))%128]
}

// takeSources finds the edges at each instance of a group.
func (m *maskWord) takeSources(vertices []uint32, size int) {
	m.sources = wire.Resize(m.sources, len(vertices)/size)
	for n := range m.sources {
		var edges edgeSet
		for _, v := range vertices[n*size:][:size] {
			edges = edges.plus(m.at[uint8(v)])
		}
		m.sources[n] = edges
	}
}

// take makes the parent in hand from a source, with the given vertex if any.
func (m *maskWord) take(source int, added uint32) {
	if m.parent = m.sources[source]; added != noVertex {
		m.parent = m.parent.plus(m.at[uint8(added)])
	}
}

// usable leaves out of a border each like leaf but the first that is free.
func (m *maskWord) usable(s edgeSet) uint64 { return s.border &^ (m.later & (s.border << 1)) }

func (m *masks) decode(in *wire.Reader, vertices int, arcs []arc, types []arcType) {
	m.words = m.storage[:0]
	edges := in.Int()
	if edges == 0 || vertices > maxMaskVertices || len(types) > 1<<16 {
		return
	}
	clear(m.codesAt[:vertices])
	for _, a := range arcs {
		if a.special && types[a.typ].twins == 1 {
			m.codesAt[a.to].addCode(0)
		}
	}
	var word *maskWord
	bit := uint32(64)
	for range edges {
		near, far, out, back := uint8(in.Uint64()), uint8(in.Uint64()), uint16(in.Uint64()), uint16(in.Uint64())
		twins := types[out].twins
		if bit+twins > 64 {
			if twins > 64 || len(m.words) == maxWords {
				m.words = nil
				return
			}
			m.words, bit = m.words[:len(m.words)+1], 0
			word = &m.words[len(m.words)-1]
			word.later, word.byCode = 0, [16][2]uint64{}
			clear(word.at[:vertices])
		}
		outCode, backCode := types[out].code, types[back].code
		for twin := range twins {
			leaf, edge := far+uint8(twin), uint64(1)<<(bit%64)
			word.ends[endIndex(edge)] = end{near, leaf, outCode, backCode, uint8(wire.Bit(twin < twins-1)), out}
			word.ends[endIndex(edge)+1] = end{leaf, near, backCode, outCode, 0, back}
			word.at[near].border |= edge
			word.at[leaf] = word.at[leaf].plus(edgeSet{edge, edge})
			word.byCode[outCode%16][0] |= edge
			word.byCode[backCode%16][1] |= edge
			word.later |= edge * uint64(wire.Bit(twin > 0))
			m.codesAt[near].addCode(outCode)
			m.codesAt[leaf].addCode(backCode)
			bit++
		}
	}
}

// twoCount is the slots or codes that occur once or more, and twice or more.
type twoCount struct{ once, twice uint64 }

// without returns those that still occur after one occurrence of n is used up.
func (s twoCount) without(n uint8) uint64 { return s.once &^ (1 << (n % 64) &^ s.twice) }

func (s *twoCount) addCode(code uint8) {
	if code == 0 || code >= 64 {
		*s = twoCount{s.once | irregular, s.twice | irregular}
	} else {
		*s = twoCount{s.once | 1<<code, s.twice | s.once&(1<<code)}
	}
}
