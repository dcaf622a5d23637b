package ring

import (
	"sync"
	"unsafe"
)

const (
	hugePage  = 2 << 20
	valueSize = 4
	// A few small rings fit the processor's page tables as they are.
	plainRings = 16
	blockSize  = 8 * hugePage
)

// arena cuts rings from huge pages. With ordinary ones, each stream's turn would begin with a miss in the page tables.
// A block is collected once none of its rings is in use.
var arena struct {
	sync.Mutex
	rings int
	free  []int32
}

// allocate also numbers the ring.
func allocate(count int) (values []int32, number int) {
	arena.Lock()
	defer arena.Unlock()
	arena.rings++
	if arena.rings <= plainRings || count*valueSize > hugePage {
		return make([]int32, count), arena.rings
	}
	if len(arena.free) < count {
		block := make([]byte, blockSize+hugePage)
		block = block[-uintptr(unsafe.Pointer(&block[0]))%hugePage:][:blockSize]
		adviseHugePages(block)
		arena.free = unsafe.Slice((*int32)(unsafe.Pointer(&block[0])), blockSize/valueSize)
	}
	values = arena.free[:count:count]
	arena.free = arena.free[count:]
	return values, arena.rings
}
