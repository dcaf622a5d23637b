package auth

import (
	"errors"
	"testing"
	"time"

	"github.com/icholy/digest"
)

const archive = "/soap/archive"

// answer is the library's client at work.
func answer(t testing.TB, challenge, password string) string {
	t.Helper()
	parsed, err := digest.ParseChallenge(challenge)
	must(t, err)
	credentials, err := digest.Digest(parsed, digest.Options{Method: "POST", URI: archive, Username: "anna", Password: password})
	must(t, err)
	return credentials.String()
}

func (f *fixture) expectDigest(t *testing.T, what, method, uri, header string, want error) {
	t.Helper()
	if _, err := f.LoginDigest(anna, method, uri, header); !errors.Is(err, want) {
		t.Errorf("%s: %v, want %v", what, err, want)
	}
}

func TestDigestLogin(t *testing.T) {
	t.Parallel()
	f := newFixture(t, true)
	for i := range digestAlgorithms {
		challenge := f.DigestChallenges(false)[i]
		header := answer(t, challenge, secret)
		f.expectDigest(t, "another method", "GET", archive, header, ErrDenied)
		f.expectDigest(t, "another path", "POST", "/other", header, ErrDenied)
		f.expectDigest(t, "a wrong password", "POST", archive, answer(t, challenge, "wrong"), ErrDenied)
		f.expectDigest(t, "the right one", "POST", archive, header, nil)
		f.expectDigest(t, "a replay", "POST", archive, header, ErrStale)
		f.clock = f.clock.Add(nonceLife + time.Second)
		f.expectDigest(t, "an old nonce", "POST", archive, answer(t, challenge, secret), ErrStale)
	}
	f.expectDigest(t, "a made-up nonce", "POST", archive, answer(t, `Digest realm="svrec", nonce="1.00", qop="auth"`, secret), ErrStale)
}

func TestDigestVerifiersExistOnlyWhileNeeded(t *testing.T) {
	t.Parallel()
	f := newFixture(t, false)
	if user, _ := f.Get("anna"); user.digest != nil || f.DigestChallenges(false) != nil {
		t.Error("Digest is offered while off")
	}
	f.KeepDigests(true)
	header := func() string { return answer(t, f.DigestChallenges(false)[0], secret) }
	f.expectDigest(t, "before a login by password", "POST", archive, header(), ErrDenied)
	f.expectLogin(t, anna, secret, nil)
	f.expectDigest(t, "after it", "POST", archive, header(), nil)
	must(t, f.EraseDigests())
	f.expectDigest(t, "after erasing", "POST", archive, header(), ErrDenied)
}

func FuzzDigestHeader(f *testing.F) {
	users := newFixture(f, true)
	f.Add(answer(f, users.DigestChallenges(false)[0], "wrong"))
	f.Add(`Digest username="anna", uri="/soap/archive", qop=auth, nc=ffffffff, nonce="-9.", response=""`)
	user, err := users.Get("anna")
	must(f, err)
	f.Fuzz(func(t *testing.T, header string) {
		given, err := digest.ParseCredentials(header)
		if err != nil {
			return
		}
		users.nonces.use(given.Nonce, given.Nc, given.Cnonce, users.clock)
		if users.digestMatches(user, "POST", given) {
			t.Fatalf("%q was let in", header)
		}
	})
}
