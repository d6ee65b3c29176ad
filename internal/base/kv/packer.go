package kv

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
