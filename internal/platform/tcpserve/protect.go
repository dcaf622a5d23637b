package tcpserve

// Protect is Guard for work that has no error of its own, such as a timer's.
func Protect(work func()) error {
	return Guard(func() error {
		work()
		return nil
	})
}

// Contain runs work, and tells panicked if that ended in a panic.
func Contain(panicked func(error), work func()) {
	if err := Protect(work); err != nil {
		panicked(err)
	}
}
