package recorder

// DisableFastPath sends every frame through the plain path.
func (r *Recorder) DisableFastPath() {
	r.templates.disabled = true
	r.templates.closeAll()
}
