package recorder

import (
	"bytes"
	"math/rand/v2"
	"testing"
)

func TestVectorCodeEqualsPortableCode(t *testing.T) {
	random := rand.NewChaCha8([32]byte{})
	for size := 8; size < 200; size++ {
		template, mask := make([]byte, size), make([]byte, size)
		_, _ = random.Read(template)
		_, _ = random.Read(mask)
		for at := range size {
			data := bytes.Clone(template)
			data[at] ^= 0x10
			want := mask[at]&0x10 == 0
			if equalUnder(data, template, mask) != want || equalUnderPortable(data, template, mask) != want {
				t.Fatalf("byte %d of %d is misjudged", at, size)
			}
		}
	}
	var pairs [64]byte
	var got, want [8]int32
	_, _ = random.Read(pairs[:])
	gatherEight(&got, &pairs)
	if gatherEightPortable(&want, &pairs); got != want {
		t.Errorf("gathered %v, want %v", got, want)
	}
}
