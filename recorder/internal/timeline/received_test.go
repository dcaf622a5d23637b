package timeline

import (
	"math/rand/v2"
	"testing"
)

func TestLedgerAgreesWithAMap(t *testing.T) {
	const span, start = 500, 1 << 20
	random := rand.New(rand.NewPCG(3, 4))
	var l Received
	l.Resize(span)
	l.Add(start)
	seen, settled, lost := map[int64]bool{start: true}, int64(start), uint64(0)
	for range 50_000 {
		n := max(l.End+[]int64{0, 0, 0, 0, 1, -1, -random.Int64N(span / 2), random.Int64N(70), random.Int64N(3 * span)}[random.IntN(9)], settled)
		for ; settled < n-span/2; settled++ {
			if !seen[settled] {
				lost++
			}
		}
		l.Settle(settled)
		if fresh := l.Add(n); fresh == seen[n] {
			t.Fatalf("sample %d: fresh %v", n, fresh)
		}
		if seen[n] = true; l.Lost != lost || l.Samples != uint64(len(seen)) {
			t.Fatalf("%d samples and %d lost, want %d and %d", l.Samples, l.Lost, len(seen), lost)
		}
	}
}
