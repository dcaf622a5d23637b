package auth

import (
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"fmt"
	"maps"
	"strconv"
	"strings"
	"sync"
	"time"
)

const (
	nonceLife = 5 * time.Minute
	maxUses   = 100_000
)

// nonces issues Digest nonces and refuses a replayed request. A nonce is its own signed time of issue,
// so only a client that knows a password can make the server remember anything.
type nonces struct {
	key  string
	mu   sync.Mutex
	used map[[sha256.Size]byte]time.Time
}

func newNonces() *nonces {
	return &nonces{key: rand.Text(), used: map[[sha256.Size]byte]time.Time{}}
}

func (n *nonces) issue(now time.Time) string {
	mac := hmac.New(sha256.New, []byte(n.key))
	fmt.Fprint(mac, now.UnixNano())
	return fmt.Sprintf("%d.%x", now.UnixNano(), mac.Sum(nil)[:16])
}

func (n *nonces) use(nonce string, count int, clientNonce string, now time.Time) bool {
	stamp, _, _ := strings.Cut(nonce, ".")
	nanos, _ := strconv.ParseInt(stamp, 10, 64)
	issued := time.Unix(0, nanos)
	if !hmac.Equal([]byte(nonce), []byte(n.issue(issued))) || now.Sub(issued).Abs() > nonceLife {
		return false
	}
	request := sha256.Sum256(fmt.Appendf(nil, "%s %d %s", nonce, count, clientNonce))
	n.mu.Lock()
	defer n.mu.Unlock()
	if len(n.used) >= maxUses {
		maps.DeleteFunc(n.used, func(_ [sha256.Size]byte, issued time.Time) bool { return now.Sub(issued).Abs() > nonceLife })
	}
	if _, replayed := n.used[request]; replayed || len(n.used) >= maxUses {
		return false
	}
	n.used[request] = issued
	return true
}
