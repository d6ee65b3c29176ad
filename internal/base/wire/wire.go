// Package wire packs the integers and texts of hot-path records. Records come
// from checksummed blocks of the store, so the reader trusts them.
package wire

import "encoding/binary"

// Integer is any type that holds a non-negative number to be packed.
type Integer interface {
	~int | ~int32 | ~int64 | ~uint8 | ~uint16 | ~uint32 | ~uint64
}

// Append appends n as a varint.
func Append[N Integer](b []byte, n N) []byte {
	if uint64(n) < 0x80 {
		return append(b, byte(n))
	}
	return binary.AppendUvarint(b, uint64(n))
}

// AppendList appends a length and the numbers.
func AppendList[N Integer](b []byte, list []N) []byte { return AppendEach(Append(b, len(list)), list) }

// AppendEach appends the numbers alone.
func AppendEach[N Integer](b []byte, list []N) []byte {
	for _, n := range list {
		b = Append(b, n)
	}
	return b
}

// AppendText appends a length and the bytes.
func AppendText[T ~string | ~[]byte](b []byte, text T) []byte {
	return append(Append(b, len(text)), text...)
}

// Bit returns 1 for true and 0 for false, without a branch.
func Bit(set bool) uint32 {
	if set {
		return 1
	}
	return 0
}

// Reader unpacks a record from front to back.
type Reader struct {
	data []byte
	at   int
}

// NewReader returns a reader at the start of data.
func NewReader(data []byte) Reader { return Reader{data: data} }

// More reports whether bytes remain.
func (r *Reader) More() bool { return r.at < len(r.data) }

// Offset returns the number of bytes read.
func (r *Reader) Offset() int { return r.at }

// Uint64 reads a varint.
func (r *Reader) Uint64() (n uint64) {
	for shift := 0; ; shift += 7 {
		b := r.data[r.at]
		r.at++
		n |= uint64(b&0x7f) << (shift & 63)
		if b < 0x80 {
			return n
		}
	}
}

// Uint32 reads a varint.
func (r *Reader) Uint32() uint32 { return uint32(r.Uint64()) }

// Int reads a varint.
func (r *Reader) Int() int { return int(r.Uint64()) }

// Take returns the next n bytes without copying them.
func (r *Reader) Take(n int) []byte {
	r.at += n
	return r.data[r.at-n : r.at : r.at]
}

// Text reads what AppendText wrote, without copying it.
func (r *Reader) Text() []byte { return r.Take(r.Int()) }

// List reads what AppendList wrote into memory from slab.
func List[N Integer](r *Reader, slab *Slab[N]) []N {
	list := slab.Take(r.Int())
	for i := range list {
		list[i] = N(r.Uint64())
	}
	return list
}
