package service

import (
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/dustin/go-humanize"

	"github.com/svrec/svrec/message"
)

// checkMemory warns before the kernel has to kill something. root is where /proc and /sys lie.
func checkMemory(root string) message.Message {
	read := func(parts ...string) string {
		text, _ := os.ReadFile(filepath.Join(append([]string{root}, parts...)...)) // what cannot be read is not checked
		return string(text)
	}
	machine := read("proc/meminfo")
	total := kibibytes(machine, "MemTotal:")
	available := kibibytes(machine, "MemAvailable:")
	if available > 0 && available < min(total/20, 256<<20) {
		return message.New("machine_memory_low", humanize.Bytes(available))
	}
	_, group, _ := strings.Cut(read("proc/self/cgroup"), "0::")
	limit, err := strconv.ParseUint(strings.TrimSpace(read("sys/fs/cgroup", strings.TrimSpace(group), "memory.max")), 10, 64)
	if used := kibibytes(read("proc/self/status"), "VmRSS:"); err == nil && used > limit/10*9 {
		return message.New("memory_near_limit", humanize.Bytes(used), humanize.Bytes(limit))
	}
	return message.Message{}
}

// kibibytes reads a line such as "MemTotal:  16 kB" as bytes, or gives 0.
func kibibytes(text, key string) uint64 {
	var number uint64
	if _, rest, found := strings.Cut(text, key); found {
		_, _ = fmt.Sscan(rest, &number)
	}
	return number << 10
}
