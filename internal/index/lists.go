package index

import (
	"bytes"
	"cmp"
	"context"
	"encoding/binary"
	"sync"

	"github.com/RoaringBitmap/roaring/v2"

	"github.com/gravel/gravel/internal/base/fault"
	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/base/wire"
)

const (
	// A stored piece of a list covers at most 2^pieceBits graph numbers.
	pieceBits = 20
	// sightingsSize is the most graphs in one record for the sorter.
	sightingsSize = 16 << 10
	// cachedBytes is what a cached list takes besides its label and containers.
	cachedBytes = 256
)

// sighter feeds parts of lists to a sorter. A record's key is that of a piece,
// and its value the steps between some of the piece's graphs.
type sighter struct {
	feed       *kv.Feed
	key, steps []byte
}

// add records that a fragment is in some graphs, which ascend.
func (s *sighter) add(label []byte, graphs []uint32) error {
	for len(graphs) > 0 {
		piece, before, n := graphs[0]>>pieceBits, uint32(0), 0
		for s.steps = s.steps[:0]; n < min(len(graphs), sightingsSize) && graphs[n]>>pieceBits == piece; n++ {
			s.steps, before = wire.Append(s.steps, graphs[n]-before), graphs[n]
		}
		s.key = binary.BigEndian.AppendUint16(listKey(s.key[:0], label), uint16(piece))
		if err := s.feed.Add(s.key, s.steps); err != nil {
			return err
		}
		graphs = graphs[n:]
	}
	return nil
}

// writeLists joins the sightings into bitmaps. It calls written once for each
// fragment, with its label.
func writeLists(ctx context.Context, st kv.Store, sightings *kv.Sorter, written func(label []byte)) (kv.Run, error) {
	w := st.NewWriter()
	defer w.Discard()
	var open []byte
	var graphs []uint32
	var encoded bytes.Buffer
	piece := roaring.New()
	flush := func() error {
		if open == nil {
			return nil
		}
		defer piece.Clear()
		piece.RunOptimize()
		encoded.Reset()
		_, err := piece.WriteTo(&encoded)
		return cmp.Or(err, w.Put(open, encoded.Bytes()))
	}
	err := sightings.Drain(ctx, func(key, steps []byte) error {
		if !bytes.Equal(key, open) {
			if err := flush(); err != nil {
				return err
			}
			if in := wire.NewReader(key[8:]); !bytes.HasPrefix(open, key[:len(key)-2]) {
				written(in.Text())
			}
			open = append(open[:0], key...)
		}
		graphs = graphs[:0]
		for in, graph := wire.NewReader(steps), uint32(0); in.More(); {
			graph += in.Uint32()
			graphs = append(graphs, graph)
		}
		piece.AddMany(graphs)
		return nil
	})
	if err = cmp.Or(err, flush()); err != nil {
		return kv.Run{}, err
	}
	return w.Finish()
}

// lists reads fragments' lists through a cache. It is safe for concurrent use.
type lists struct {
	store  kv.Store
	levels []Level
	room   int

	mu     sync.RWMutex
	cached map[string]*roaring.Bitmap
	bytes  int
}

// get returns the graphs of a fragment with the given number of edges, or none if
// it is not stored. The caller must not change them.
func (l *lists) get(edges int, label []byte) (*roaring.Bitmap, error) {
	l.mu.RLock()
	list := l.cached[string(label)]
	l.mu.RUnlock()
	if list != nil {
		return list, nil
	}
	list, err := readList(l.store, l.levels[max(edges, 1)-1].Lists, listKey(nil, label))
	if err != nil {
		return nil, err
	}
	cost := cachedBytes + len(label) + int(list.GetSizeInBytes())
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.bytes += cost; l.bytes > l.room || l.cached == nil {
		l.cached, l.bytes = map[string]*roaring.Bitmap{}, cost
	}
	l.cached[string(label)] = list
	return list, nil
}

func readList(st kv.Store, run kv.Run, key []byte) (*roaring.Bitmap, error) {
	list := roaring.New()
	cursor := st.Scan(run)
	defer cursor.Close()
	for ok := cursor.Seek(key); ok && bytes.HasPrefix(cursor.Key(), key); ok = cursor.Next() {
		piece := roaring.New()
		if err := piece.UnmarshalBinary(cursor.Value()); err != nil {
			return nil, fault.Damaged(st.Dir(), "a list of graphs cannot be read: %v", err)
		}
		if list.IsEmpty() {
			list = piece
		} else {
			list.Or(piece)
		}
	}
	return list, cursor.Err()
}
