package auth

import (
	"crypto/rand"
	"crypto/sha256"
	"errors"
	"slices"
	"sync"
	"time"
)

const (
	sessionLife     = 12 * time.Hour
	sessionsPerUser = 32
)

// ErrNoSession says that a session has ended, or never was.
var ErrNoSession = errors.New("the session has ended; log in again")

// sessions live in memory only, oldest first.
type sessions struct {
	mu   sync.Mutex
	open []*session
}

type session struct {
	token         [sha256.Size]byte
	user          User
	started, used time.Time
}

// StartSession returns the token of a new session.
func (u *Users) StartSession(user User) string {
	token := rand.Text()
	now := u.now()
	s := &u.sessions
	s.mu.Lock()
	defer s.mu.Unlock()
	own := 0
	for _, other := range s.open {
		if other.user.Name == user.Name {
			own++
		}
	}
	s.open = slices.DeleteFunc(s.open, func(other *session) bool {
		if other.user.Name == user.Name && own >= sessionsPerUser {
			own--
			return true
		}
		return now.Sub(other.started) > sessionLife
	})
	s.open = append(s.open, &session{token: sha256.Sum256([]byte(token)), user: user, started: now, used: now})
	return token
}

// Session returns a session's user, with the role that it has now.
func (u *Users) Session(token string, idle time.Duration) (User, error) {
	then, ok := u.sessions.use(sha256.Sum256([]byte(token)), u.now(), idle)
	if !ok {
		return User{}, ErrNoSession
	}
	user, err := u.Get(then.Name)
	if errors.Is(err, ErrNoUser) || err == nil && user.password != then.password {
		return User{}, ErrNoSession
	}
	return user, err
}

func (s *sessions) use(token [sha256.Size]byte, now time.Time, idle time.Duration) (User, bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, open := range s.open {
		if open.token == token && now.Sub(open.used) <= idle && now.Sub(open.started) <= sessionLife {
			open.used = now
			return open.user, true
		}
	}
	return User{}, false
}

// EndSession logs out.
func (u *Users) EndSession(token string) {
	hash := sha256.Sum256([]byte(token))
	s := &u.sessions
	s.mu.Lock()
	defer s.mu.Unlock()
	s.open = slices.DeleteFunc(s.open, func(open *session) bool { return open.token == hash })
}
