package graph

// Label stands for a label's text. Labels are numbered in the order of their
// texts, so comparing two numbers compares the texts.
type Label uint32

const (
	// MaxLabels is the most distinct labels that can be numbered.
	MaxLabels = 1 << 30
	// MaxShapeEdges is the most edges that a [Shape] may have.
	MaxShapeEdges = 10_000
)

// Shape is a small multigraph with numbered labels.
type Shape struct {
	Vertices []Label
	Edges    []Link
}

// Link is an edge of a [Shape]. From and To index its Vertices.
type Link struct {
	From, To uint16
	Directed bool
	Label    Label
}
