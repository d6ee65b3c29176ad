package files

import (
	"bufio"
	"cmp"
	"context"
	"encoding/binary"
	"fmt"
	"io"

	"github.com/klauspost/compress/s2"

	"github.com/gravel/gravel/internal/base/wire"
)

// A file of records is compressed, with checksums. Each record follows its length plus
// one, and a zero ends the file, so that one that was cut off shows.

// WriteRecords is [Write] for a file of records.
func WriteRecords(ctx context.Context, name string, fill func(put func(record []byte) error) error) error {
	return Write(ctx, name, func(file io.Writer) error {
		w := s2.NewWriter(file, s2.WriterConcurrency(1), s2.WriterBlockSize(blockBytes))
		var length []byte
		err := fill(func(record []byte) error {
			length = wire.Append(length[:0], len(record)+1)
			_, _ = w.Write(length) // Errors stick.
			_, err := w.Write(record)
			return err
		})
		_, _ = w.Write([]byte{0})
		return cmp.Or(err, w.Close())
	})
}

const blockBytes = 64 << 10

// ReadRecords visits a file's records. Each is valid during its call.
func ReadRecords(ctx context.Context, name string, visit func(record []byte) error) error {
	return Read(ctx, name, func(file io.Reader) error {
		r := bufio.NewReader(s2.NewReader(file, s2.ReaderMaxBlockSize(blockBytes)))
		var record []byte
		for {
			length, err := binary.ReadUvarint(r)
			if err == nil && length == 0 {
				return nil
			} else if err == nil {
				record = wire.Resize(record, int(length-1))
				_, err = io.ReadFull(r, record)
			}
			if err != nil {
				return fmt.Errorf("%s is damaged or cannot be read, and removing its folder starts the run over: %w", name, err)
			}
			if err := cmp.Or(ctx.Err(), visit(record)); err != nil {
				return err
			}
		}
	})
}
