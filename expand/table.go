package expand

import (
	"encoding/binary"
	"slices"

	"github.com/gravel/gravel/internal/base/wire"
	"github.com/gravel/gravel/internal/mine/instances"
)

// An instance table is sorted by graph, which is how an edge code begins, and
// within a graph by pattern. A block is a sequence of records:
//
//	record  the graph's page and index, its groups, and a zero
//	group   the pattern's number, as one more than the step from the group before;
//	        twice the length of the instances, plus one if the group is shared;
//	        the instances, at one, two or four bytes a vertex as the graph needs
//
// A group normally holds all instances of a pattern in a graph. One that is too
// large is cut into shared groups, which different workers may take.
const (
	blockBytes = 64 << 10
	// Blocks are also cut by the weight of their children, to keep workers level and
	// checkpoints near.
	blockWork = 1 << 15
	groupWork = 1 << 19
)

func vertexWidth(vertices int) int {
	switch {
	case vertices <= 1<<8:
		return 1
	case vertices <= 1<<16:
		return 2
	}
	return 4
}

// tableWriter writes instances to a run of a table. Without a run it drops them.
type tableWriter struct {
	run *instances.Writer
	err error

	block     []byte
	work      int
	recording bool
	previous  uint32
	// first is the graph that the block starts with.
	first uint32

	host  instances.Host
	width int

	pattern   uint32
	shared    bool
	instances []byte
	pending   int
}

func (t *tableWriter) beginGraph(host instances.Host, vertices int) {
	t.endRecord()
	t.host, t.width = host, vertexWidth(vertices)
}

func (t *tableWriter) beginGroup(pattern uint32, shared bool) { t.pattern, t.shared = pattern, shared }

// add appends an instance whose children have the given weight.
func (t *tableWriter) add(instance []uint32, work int) {
	if t.run == nil {
		return
	}
	if len(t.instances) >= blockBytes || t.pending >= groupWork {
		t.shared = true
		t.writeGroup()
	}
	t.pending += work
	b := t.instances
	switch t.width {
	case 1:
		b = slices.Grow(b, len(instance))[:len(b)+len(instance)]
		narrow := b[len(b)-len(instance):][:len(instance)]
		for i, v := range instance {
			narrow[i] = byte(v)
		}
	case 2:
		for _, v := range instance {
			b = binary.LittleEndian.AppendUint16(b, uint16(v))
		}
	default:
		for _, v := range instance {
			b = binary.LittleEndian.AppendUint32(b, v)
		}
	}
	t.instances = b
}

// dropGroup forgets the instances of the group in hand.
func (t *tableWriter) dropGroup() { t.instances, t.pending = t.instances[:0], 0 }

func (t *tableWriter) endGroup() {
	if len(t.instances) > 0 {
		t.writeGroup()
	}
}

func (t *tableWriter) writeGroup() {
	if len(t.block) == 0 {
		t.first = t.host.Graph
	}
	if !t.recording {
		t.block = wire.Append(wire.Append(t.block, t.host.Page), t.host.Index)
		t.recording, t.previous = true, 0
	}
	t.block = wire.Append(wire.Append(t.block, t.pattern-t.previous+1), len(t.instances)<<1|int(wire.Bit(t.shared)))
	t.block = append(t.block, t.instances...)
	t.work += t.pending
	t.previous, t.instances, t.pending = t.pattern, t.instances[:0], 0
	if len(t.block) >= blockBytes || t.work >= blockWork {
		t.writeBlock()
	}
}

func (t *tableWriter) endRecord() {
	if t.recording {
		t.block, t.recording = append(t.block, 0), false
	}
}

func (t *tableWriter) writeBlock() {
	if t.endRecord(); len(t.block) > 0 && t.err == nil {
		t.err = t.run.Add(t.first, t.block)
	}
	t.block, t.work = t.block[:0], 0
}

func (t *tableWriter) close() error {
	t.writeBlock()
	return t.err
}

// unpack widens a group's instances, reusing the memory of buffer.
func unpack(buffer []uint32, data []byte, width int) []uint32 {
	buffer = wire.Resize(buffer, len(data)/width)
	switch width {
	case 1:
		for i, v := range data[:len(buffer)] {
			buffer[i] = uint32(v)
		}
	case 2:
		for i := range buffer {
			buffer[i] = uint32(binary.LittleEndian.Uint16(data[2*i:]))
		}
	default:
		for i := range buffer {
			buffer[i] = binary.LittleEndian.Uint32(data[4*i:])
		}
	}
	return buffer
}
