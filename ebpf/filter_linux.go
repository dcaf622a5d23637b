package ebpf

import (
	"fmt"

	cilium "github.com/cilium/ebpf"
	"golang.org/x/sys/unix"
)

const (
	// maxSVID is the longest svID that the filter tells apart. Streams with a longer one are never thinned.
	maxSVID = 64
	// maxThinned is how many unsubscribed streams the filter remembers. A forgotten one has a frame passed early.
	maxThinned = 4096
)

// streamKey is the key of the filter's maps. A subscription has either an svID or an APPID, and the rest zero.
type streamKey struct {
	APPID  uint32
	Length uint32
	SVID   [maxSVID]byte
}

const (
	keyLengthAt = 4
	keySVIDAt   = 8
	keySize     = keySVIDAt + maxSVID
)

// filter is one socket's eBPF filter. The socket holds the program, and the program its other maps.
type filter struct {
	socket   int
	loopback bool
	counter  *cilium.Map // of thinned frames
}

func newFilter(socket int, loopback bool) (*filter, error) {
	counter, err := cilium.NewMap(&cilium.MapSpec{Name: "svrec_thinned", Type: cilium.Array, KeySize: 4, ValueSize: 8, MaxEntries: 1})
	if err != nil {
		return nil, err
	}
	f := &filter{socket, loopback, counter}
	if err := f.attach(nil); err != nil {
		f.close()
		return nil, err
	}
	return f, nil
}

// attach replaces the program in one step, so that no frame meets half a subscription.
func (f *filter) attach(streams []Stream) error {
	program, err := f.load(streams)
	if err != nil {
		return err
	}
	defer program.Close()
	if err := unix.SetsockoptInt(f.socket, unix.SOL_SOCKET, unix.SO_ATTACH_BPF, program.FD()); err != nil {
		return fmt.Errorf("attaching the eBPF filter: %w", err)
	}
	return nil
}

func (f *filter) load(streams []Stream) (*cilium.Program, error) {
	var p program
	p.pickProtocols(f.loopback)
	if keys, thin := subscriptionKeys(streams); thin {
		subscribed, err := cilium.NewMap(&cilium.MapSpec{
			Name: "svrec_wanted", Type: cilium.Hash, KeySize: keySize, ValueSize: 1, MaxEntries: uint32(len(keys) + 1), Contents: keys,
		})
		if err != nil {
			return nil, err
		}
		defer subscribed.Close()
		passed, err := cilium.NewMap(&cilium.MapSpec{
			Name: "svrec_passed", Type: cilium.LRUHash, KeySize: keySize, ValueSize: 8, MaxEntries: maxThinned,
		})
		if err != nil {
			return nil, err
		}
		defer passed.Close()
		p.passSubscribed(subscribed.FD())
		p.thin(passed.FD(), f.counter.FD())
	}
	return cilium.NewProgram(&cilium.ProgramSpec{Name: "svrec", Type: cilium.SocketFilter, Instructions: p.finish(), License: "Apache-2.0"})
}

func subscriptionKeys(streams []Stream) (keys []cilium.MapKV, thin bool) {
	for _, stream := range streams {
		var key streamKey
		switch {
		case len(stream.SVID) > maxSVID:
			continue
		case stream.SVID != "":
			key.Length = uint32(copy(key.SVID[:], stream.SVID))
		case stream.APPID != nil:
			key.APPID = uint32(*stream.APPID)
		default:
			return nil, false
		}
		keys = append(keys, cilium.MapKV{Key: key, Value: uint8(1)})
	}
	return keys, len(streams) > 0
}

func (f *filter) thinned() (count uint64) {
	if f != nil {
		_ = f.counter.Lookup(uint32(0), &count) // an array's element always exists
	}
	return count
}

func (f *filter) close() error {
	if f == nil {
		return nil
	}
	return f.counter.Close()
}
