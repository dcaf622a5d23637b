//go:build !linux

package history

func adviseHugePages([]byte) {}
