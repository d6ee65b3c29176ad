package expand

import (
	"bytes"
	"cmp"
	"context"
	"encoding/binary"

	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/base/wire"
	"github.com/gravel/gravel/internal/mine/instances"
	"github.com/gravel/gravel/internal/mine/postings"
)

// joiner puts the sorted pieces together, one row a graph.
type joiner struct {
	*pass
	rows    instances.RowWriter
	dropped kv.Writer
	lists   *postings.Collector
	// key is that of the pieces in hand.
	key []byte
	row instances.Row
	// wanted says that some pattern of the row has too many instances.
	wanted bool
	// listedIn holds, for each pattern, the stamp of the last graph whose row has it.
	listedIn []uint32

	// The family in hand, over all of its pieces.
	entries           []byte
	weight, allowance int
	shared            bool
}

// joinRows writes the slice's rows, and notes the witnessed patterns in the lists.
func (p *pass) joinRows(ctx context.Context) (err error) {
	j := &joiner{pass: p, rows: instances.RowWriter{Writer: instances.NewWriter(p.Store)}, dropped: p.Store.NewWriter()}
	defer j.rows.Discard()
	defer j.dropped.Discard()
	err = p.pieces.Drain(ctx, j.take)
	if p.slice.Pieces = nil; err != nil || j.key == nil {
		return err
	}
	if err := cmp.Or(j.endFamily(), j.endRow()); err != nil {
		return err
	}
	if j.lists != nil {
		err = j.lists.Flush()
	}
	var rowsErr, droppedErr error
	p.slice.Rows, rowsErr = j.rows.Table()
	p.slice.Dropped, droppedErr = j.dropped.Finish()
	return cmp.Or(err, rowsErr, droppedErr)
}

func (j *joiner) take(key, piece []byte) (err error) {
	if j.key == nil {
		if j.listedIn = make([]uint32, j.Patterns); j.Lists {
			j.lists = postings.NewCollector(j.Sightings, 0, j.Patterns, j.Budget.Share(listsShare))
		}
	}
	host, family := instances.HostOf(key)
	if !bytes.Equal(key, j.key) {
		if err = j.endFamily(); host != j.row.Host {
			err = cmp.Or(err, j.endRow())
		}
		j.key, j.row.Host = append(j.key[:0], key...), host
	}
	into := &j.row.Entries
	if len(family) > 0 {
		in := wire.NewReader(piece)
		j.weight, j.allowance, j.shared = j.weight+in.Int(), in.Int(), in.Int() == 1
		piece, into = piece[in.Offset():], &j.entries
	}
	for e := range instances.Entries(piece) {
		if j.listedIn[e.Pattern] == host.Graph+1 {
			continue
		}
		if j.listedIn[e.Pattern], *into = host.Graph+1, e.Append(*into); e.State == instances.Witnessed {
			if j.wanted, j.slice.Witnessed = true, j.slice.Witnessed+int(j.Copies.Of(host.Graph)); j.lists != nil {
				j.lists.Note(e.Pattern, host.Graph+1)
			}
		}
	}
	return err
}

func (j *joiner) endFamily() (err error) {
	if j.weight > j.allowance {
		if j.wanted, j.row.Entries = true, append(j.row.Entries, j.entries...); j.shared {
			_, family := instances.HostOf(j.key)
			err = j.dropped.Put(droppedKey(j.row.Graph, binary.BigEndian.Uint32(family)), nil)
		}
	} else {
		for e := range instances.Entries(j.entries) {
			j.row.Entries = instances.Entry{Pattern: e.Pattern}.Append(j.row.Entries)
		}
	}
	j.entries, j.weight = j.entries[:0], 0
	return err
}

func (j *joiner) endRow() (err error) {
	if j.row.Whole = j.witnessed.has(j.row.Graph); j.wanted && j.Tally {
		err = j.rows.AddRow(j.row)
	}
	j.row.Entries, j.wanted = j.row.Entries[:0], false
	return err
}
