package kv

// Run names an immutable sorted sequence of keys and values. The zero Run is
// empty.
type Run struct {
	ID      uint64
	Entries int
	Bytes   int64
}

// Blocks is a table of numbered blocks: runs built by [Writer.Append], end to end.
type Blocks []Run

// Len returns the number of blocks.
func (b Blocks) Len() int {
	n := 0
	for _, run := range b {
		n += run.Entries
	}
	return n
}

// Bytes returns the size of the blocks.
func (b Blocks) Bytes() int64 {
	var n int64
	for _, run := range b {
		n += run.Bytes
	}
	return n
}

// Writer builds one run. End it with Finish or Discard. It is not safe for
// concurrent use.
type Writer interface {
	// Put adds an entry. Keys must come in strictly ascending order.
	Put(key, value []byte) error
	// Append adds a block under the next block number.
	Append(block []byte) error
	// Finish completes the run, which can be read from then on.
	Finish() (Run, error)
	// Discard gives up on an unfinished run, whose space the next commit returns.
	// After Finish it does nothing, so it can be deferred.
	Discard()
}

// Cursor walks one run in key order. Each move reports whether there is an entry,
// whose key and value are valid until the next. An error ends the walk.
type Cursor interface {
	Next() bool
	// Seek moves to the first entry at or after key.
	Seek(key []byte) bool
	// SeekFloor moves to the last entry at or before key.
	SeekFloor(key []byte) bool
	Key() []byte
	Value() []byte
	// Err returns the error that ended the walk, if any. Close does so too.
	Err() error
	Close() error
}

// Packer appends small records to a run in blocks, since one key a record would
// cost several times as much.
type Packer struct {
	Writer Writer
	// Size is the least size of a block but the last.
	Size int
	// Block is the open block.
	Block []byte
}

// Take takes the open block back, with a record appended to it.
func (p *Packer) Take(block []byte) error {
	if p.Block = block; len(block) < p.Size {
		return nil
	}
	p.Block = block[:0]
	return p.Writer.Append(block)
}

// Finish completes the run.
func (p *Packer) Finish() (Run, error) {
	if len(p.Block) > 0 {
		if err := p.Writer.Append(p.Block); err != nil {
			return Run{}, err
		}
	}
	return p.Writer.Finish()
}
