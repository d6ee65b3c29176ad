package dedup

import (
	"bytes"
	"context"
	"encoding/binary"

	"github.com/gravel/gravel/internal/base/kv"
)

// Merger removes pseudo-duplicates where no [Rule] can, because an instance's
// other parents may be missing, as in beam search. It writes sorted runs keyed
// by the whole code and merges them. It is not safe for concurrent use.
type Merger struct {
	sorter *kv.Sorter
	feed   *kv.Feed
	key    []byte
}

// NewMerger returns a merger that holds about room bytes before it spills a run.
// Its store is internal: programs reach this stage through package gravel.
func NewMerger(s kv.Store, room int) *Merger {
	sorter := kv.NewSorter(s)
	return &Merger{sorter: sorter, feed: sorter.Feed(room)}
}

// Add adds an instance with its code: ascending numbers below 2³² − 1.
func (m *Merger) Add(code, vertices []uint32) error {
	// The code counts from 1, so that 0 can end it. The vertices are part of the
	// key, so that the same copy comes first however the runs were cut.
	m.key = m.key[:0]
	for _, n := range code {
		m.key = binary.BigEndian.AppendUint32(m.key, n+1)
	}
	m.key = binary.BigEndian.AppendUint32(m.key, 0)
	for _, v := range vertices {
		m.key = binary.BigEndian.AppendUint32(m.key, v)
	}
	return m.feed.Add(m.key, nil)
}

// Drain ends the merger. It calls visit once for each code, in ascending order,
// with the least of the vertex lists added for it. Both are valid during the
// call only.
func (m *Merger) Drain(ctx context.Context, visit func(code, vertices []uint32) error) error {
	var last []byte
	var code, vertices []uint32
	return m.sorter.Drain(ctx, func(key, _ []byte) error {
		if last != nil && bytes.HasPrefix(key, last) {
			return nil
		}
		code, vertices = code[:0], vertices[:0]
		rest := key
		for ; binary.BigEndian.Uint32(rest) != 0; rest = rest[4:] {
			code = append(code, binary.BigEndian.Uint32(rest)-1)
		}
		last = append(last[:0], key[:4*len(code)+4]...)
		for rest = rest[4:]; len(rest) > 0; rest = rest[4:] {
			vertices = append(vertices, binary.BigEndian.Uint32(rest))
		}
		return visit(code, vertices)
	})
}
