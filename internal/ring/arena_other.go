//go:build !linux

package ring

func adviseHugePages([]byte) {}
