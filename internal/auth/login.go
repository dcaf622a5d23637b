package auth

import (
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"errors"
	"fmt"
	"net"
	"sync"
	"time"

	"github.com/svrec/svrec/internal/storage/journal"
)

const (
	rememberFor   = 10 * time.Minute
	maxRemembered = 1024
)

// ErrDenied is the one answer to a wrong name and to a wrong password.
var ErrDenied = errors.New("wrong name or password")

// ActorAt describes a client for the audit log. The address may have a port, which is dropped.
func ActorAt(user, protocol, address string) journal.Actor {
	if host, _, err := net.SplitHostPort(address); err == nil {
		address = host
	}
	return journal.Actor{User: user, Protocol: protocol, Address: address}
}

// Login checks the password of who.User, under the throttle, and audits the outcome.
// The error is ErrDenied, a Throttled, or a failure of the database.
func (u *Users) Login(who journal.Actor, password string) (User, error) {
	user, err := u.check(who, password)
	if err == nil {
		u.audit.Add(who, journal.Login, "", "")
	}
	return user, err
}

// LoginEach is Login for a client that sends its password with each request. Repeats are not audited.
func (u *Users) LoginEach(who journal.Actor, password string) (User, error) {
	user, err := u.check(who, password)
	if err == nil {
		u.audit.AddOnce(who, journal.Login, "", "basic")
	}
	return user, err
}

func (u *Users) check(who journal.Actor, password string) (User, error) {
	return u.attempt(who, func(user User, exists bool) (right bool, err error) {
		if !exists {
			user.password = nobodysHash
		}
		if len(password) > maxPassword {
			return false, nil
		}
		token := u.known.token(user.password, password)
		right = u.known.has(token, u.now())
		if !right {
			var barred error
			err = u.throttle.work(func() {
				// While this one queued, others may have used up the attempts, or proved the same password.
				barred = u.throttle.admit(who, u.now())
				if barred == nil {
					right = u.known.has(token, u.now()) || passwordMatches(user.password, password) && exists
				}
				if right {
					u.known.add(token, u.now())
				}
			})
			err = errors.Join(err, barred)
		}
		if right && user.digest == nil && u.digest.Load() {
			u.learnDigest(user, password)
		}
		return right, err
	})
}

// attempt is the way in for every kind of proof.
func (u *Users) attempt(who journal.Actor, prove func(user User, exists bool) (bool, error)) (User, error) {
	if err := u.throttle.admit(who, u.now()); err != nil {
		return User{}, err
	}
	user, err := u.Get(who.User)
	exists := err == nil
	if err != nil && !errors.Is(err, ErrNoUser) {
		return User{}, fmt.Errorf("reading the users: %w", err)
	}
	right, err := prove(user, exists)
	if err != nil {
		return User{}, err
	}
	if right {
		u.throttle.succeeded(who)
		return user, nil
	}
	detail := ""
	pause := u.throttle.failed(who, u.now())
	if pause > 0 {
		detail = "further attempts are refused for " + pause.String()
	}
	if !exists {
		who.User = "(unknown)" // it may be a password typed in the wrong field
	}
	u.audit.Add(who, journal.LoginFailed, "", detail)
	return User{}, ErrDenied
}

// knownPasswords spares a client that logs in with each request the cost of argon2id.
// It holds only MACs, under a key that dies with the process.
type knownPasswords struct {
	key   string
	mu    sync.Mutex
	until map[string]time.Time
}

func newKnownPasswords() *knownPasswords {
	return &knownPasswords{key: rand.Text(), until: map[string]time.Time{}}
}

func (k *knownPasswords) token(hash, password string) string {
	mac := hmac.New(sha256.New, []byte(k.key))
	mac.Write([]byte(hash + "\x00" + password))
	return string(mac.Sum(nil))
}

func (k *knownPasswords) has(token string, now time.Time) bool {
	k.mu.Lock()
	defer k.mu.Unlock()
	return now.Before(k.until[token])
}

func (k *knownPasswords) add(token string, now time.Time) {
	k.mu.Lock()
	defer k.mu.Unlock()
	if len(k.until) >= maxRemembered {
		clear(k.until)
	}
	k.until[token] = now.Add(rememberFor)
}
