package redundancy

// Restore gives a source the next samples as another source once chose them, in the place of Put and Choose.
// They run up to end and have one mark. fill writes the values of sample n, and is not called for missing samples.
func (s *Source) Restore(end int64, mark Mark, fill func(n int64, row []int32)) {
	if end <= s.cursor {
		return
	}
	rows := &s.inputs[Primary].rows
	if mark.Flags&Missing != 0 {
		rows.Clear(s.cursor, end)
	} else {
		for n := s.cursor; n < end; n++ {
			fill(n, rows.Row(n))
		}
	}
	s.marks.Set(s.cursor, mark)
	s.cursor = end
}
