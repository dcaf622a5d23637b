package store

// From returns up to limit records in the order in which they were stored, starting at a Sequence or the next one there is.
func (s *Store) From(sequence int64, limit int) ([]Record, error) {
	return s.query(` WHERE sequence >= ? ORDER BY sequence LIMIT ?`, sequence, limit)
}

// LastOwn returns the newest record that this recorder made.
func (s *Store) LastOwn() (Record, error) {
	return s.oneRepaired(` WHERE origin = '' ORDER BY sequence DESC`)
}

// Before returns up to limit records that were stored before a Sequence, the newest first.
func (s *Store) Before(sequence int64, limit int) ([]Record, error) {
	return s.query(` WHERE sequence < ? ORDER BY sequence DESC LIMIT ?`, sequence, limit)
}
