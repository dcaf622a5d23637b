package history

import (
	"bytes"
	"math/rand/v2"
	"os"
	"testing"

	"github.com/svrec/svrec/internal/testkit"
)

func TestStretchesOfAnySizeAreAppendedWhole(t *testing.T) {
	var s stock
	testkit.Must(t, s.take(t.TempDir()))
	handle, made, err := s.create(samplesSeries, newYear, "00000000")
	testkit.Must(t, err)
	defer handle.Close()
	random := rand.NewChaCha8([32]byte{})
	var all []byte
	for _, size := range []int{1 << 20, 77, 1<<20 + 1, 4018, 2<<20 + 5000, 1<<20 - 1} {
		data := make([]byte, size)
		_, _ = random.Read(data)
		testkit.Must(t, s.append(handle, made, data, false))
		all = append(all, data...)
		written, err := os.ReadFile(made.path)
		testkit.Must(t, err)
		if !bytes.Equal(written, all) {
			t.Fatalf("after %d more bytes, the file differs", size)
		}
	}
}
