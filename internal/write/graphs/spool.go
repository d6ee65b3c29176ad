package graphs

import (
	"bufio"
	"cmp"
	"io"
	"os"
)

// spool holds the part of a graph that must wait for the rest, in a temporary
// file once it is large.
type spool struct {
	// text is the end of what is held. Append to it, and then call settle.
	text []byte
	file *os.File
	err  error
}

func (s *spool) settle() error {
	const most = 1 << 20
	if len(s.text) < most {
		return s.err
	}
	if s.file == nil && s.err == nil {
		if s.file, s.err = os.CreateTemp("", "gravel-"); s.err == nil {
			// Where an open file can be removed, even a kill leaves nothing behind.
			_ = os.Remove(s.file.Name())
		}
	}
	if s.err == nil {
		_, s.err = s.file.Write(s.text)
	}
	s.text = s.text[:0]
	return s.err
}

// drain writes what is held, and empties the spool.
func (s *spool) drain(out *bufio.Writer) error {
	if s.file != nil {
		_, seekErr := s.file.Seek(0, io.SeekStart)
		_, copyErr := io.Copy(out, s.file)
		s.err = cmp.Or(s.err, seekErr, copyErr, s.file.Close())
		_ = os.Remove(s.file.Name())
	}
	err := write(out, s.text)
	s.text, s.file = s.text[:0], nil
	return cmp.Or(s.err, err)
}
