package recorder

// DisableFastPath sends every frame through the plain path.
func (r *Recorder) DisableFastPath() {
	r.sv.templates.disabled = true
	r.sv.templates.closeAll()
}
