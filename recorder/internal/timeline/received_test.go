package timeline

import (
	"math/rand/v2"
	"testing"
)

func TestReceivedAgreesWithAMap(t *testing.T) {
	const span, start = 500, 1 << 20
	random := rand.New(rand.NewPCG(3, 4))
	var l Received
	l.Resize(span)
	l.Add(start)
	seen, settled, lost := map[Sample]bool{start: true}, Sample(start), uint64(0)
	for range 50_000 {
		n := max(l.End+[]Sample{0, 0, 0, 0, 1, -1, -Sample(random.IntN(span / 2)), Sample(random.IntN(70)), Sample(random.IntN(3 * span))}[random.IntN(9)], settled)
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

func TestARestartIsNoLoss(t *testing.T) {
	var received Received
	received.Resize(1000)
	received.Extend(100, 50)
	received.Settle(150)
	received.Restart(400)
	received.Add(400)
	received.Add(402)
	lost, first := received.Settle(403)
	if lost != 1 || first != 401 || received.Samples != 52 || received.WholeFrom(400) || received.Span() != 1000 {
		t.Errorf("%d lost from %d on, of %d", lost, first, received.Samples)
	}
}
