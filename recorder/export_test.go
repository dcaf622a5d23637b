package recorder

// DisableFastPath sends every frame through the plain path.
func (r *Recorder) DisableFastPath() {
	r.lanes.disabled = true
	r.lanes.closeAll()
}
