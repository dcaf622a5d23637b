package auth

import (
	"cmp"
	"crypto/aes"
	"crypto/cipher"
	"crypto/md5"
	"crypto/rand"
	"crypto/sha256"
	"crypto/subtle"
	"encoding/hex"
	"encoding/pem"
	"errors"
	"fmt"
	"strings"

	"github.com/icholy/digest"

	"github.com/svrec/svrec/internal/storage/journal"
)

// Realm is named in HTTP challenges. Stored Digest verifiers depend on it.
const Realm = "svrec"

const digestKeyType = "SVREC DIGEST KEY 1"

// ErrStale says that a Digest login was right, but its nonce is old or used.
var ErrStale = errors.New("the nonce is stale")

// digestAlgorithms are those of RFC 7616, in the order of the stored verifiers and of the challenges.
var digestAlgorithms = []struct {
	name string
	sum  func(string) string
}{
	{"SHA-256", func(text string) string { return fmt.Sprintf("%x", sha256.Sum256([]byte(text))) }},
	{"MD5", func(text string) string { return fmt.Sprintf("%x", md5.Sum([]byte(text))) }},
}

// KeepDigests says whether passwords get Digest verifiers from now on. Digest cannot work from argon2id: it needs a
// fast hash of the password, which is therefore kept only where needed, and sealed with a key outside the database.
func (u *Users) KeepDigests(keep bool) { u.digest.Store(keep) }

// EraseDigests removes every Digest verifier.
func (u *Users) EraseDigests() error {
	_, err := u.db.Exec(`UPDATE users SET digest = NULL WHERE digest IS NOT NULL`)
	return err
}

func (u *Users) digestCipher() (cipher.AEAD, error) {
	text, err := u.dir.Key("digest.pem", func() ([]byte, error) {
		key := make([]byte, 32)
		rand.Read(key)
		return pem.EncodeToMemory(&pem.Block{Type: digestKeyType, Bytes: key}), nil
	})
	if err != nil {
		return nil, err
	}
	key, _ := pem.Decode(text)
	if key == nil || key.Type != digestKeyType {
		return nil, errors.New("keys/digest.pem is damaged")
	}
	block, err := aes.NewCipher(key.Bytes)
	if err != nil {
		return nil, err
	}
	return cipher.NewGCMWithRandomNonce(block)
}

func (u *Users) sealDigest(name, password string) ([]byte, error) {
	seal, err := u.digestCipher()
	if err != nil {
		return nil, err
	}
	var verifiers []string
	for _, algorithm := range digestAlgorithms {
		verifiers = append(verifiers, algorithm.sum(name+":"+Realm+":"+password))
	}
	return seal.Seal(nil, nil, []byte(strings.Join(verifiers, " ")), []byte(name)), nil
}

// learnDigest gives verifiers to a user from before Digest was turned on. If it fails, the next login tries again.
func (u *Users) learnDigest(user User, password string) {
	if sealed, err := u.sealDigest(user.Name, password); err == nil {
		_, _ = u.db.Exec(`UPDATE users SET digest = ? WHERE name = ? AND password = ?`, sealed, user.Name, user.password)
	}
}

// DigestChallenges returns values for WWW-Authenticate, the strongest first; none while Digest is off.
func (u *Users) DigestChallenges(stale bool) []string {
	if !u.digest.Load() {
		return nil
	}
	var challenges []string
	nonce := u.nonces.issue(u.now())
	for _, algorithm := range digestAlgorithms {
		challenge := digest.Challenge{Realm: Realm, Nonce: nonce, Stale: stale, Algorithm: algorithm.name, QOP: []string{"auth"}}
		challenges = append(challenges, challenge.String())
	}
	return challenges
}

// LoginDigest checks the Authorization header of a request for uri. who.User is taken from the header.
func (u *Users) LoginDigest(who journal.Actor, method, uri, header string) (User, error) {
	given, err := digest.ParseCredentials(header)
	if err != nil || !u.digest.Load() || given.URI != uri || given.QOP != "auth" {
		return User{}, ErrDenied
	}
	who.User = given.Username
	user, err := u.attempt(who, func(user User, _ bool) (bool, error) {
		if !u.digestMatches(user, method, given) {
			return false, nil
		}
		fresh := u.nonces.use(given.Nonce, given.Nc, given.Cnonce, u.now())
		if !fresh {
			return false, ErrStale
		}
		return true, nil
	})
	if err == nil {
		u.audit.AddOnce(who, journal.Login, "", "digest")
	}
	return user, err
}

func (u *Users) digestMatches(user User, method string, given *digest.Credentials) bool {
	if user.digest == nil {
		return false
	}
	seal, err := u.digestCipher()
	if err != nil {
		return false
	}
	opened, err := seal.Open(nil, nil, user.digest, []byte(user.Name))
	verifiers := strings.Fields(string(opened))
	response, hexErr := hex.DecodeString(given.Response)
	if err != nil || hexErr != nil || len(verifiers) != len(digestAlgorithms) {
		return false
	}
	for i, algorithm := range digestAlgorithms {
		if strings.EqualFold(cmp.Or(given.Algorithm, "MD5"), algorithm.name) {
			want := algorithm.sum(fmt.Sprintf("%s:%s:%08x:%s:auth:%s",
				verifiers[i], given.Nonce, given.Nc, given.Cnonce, algorithm.sum(method+":"+given.URI)))
			return subtle.ConstantTimeCompare([]byte(want), []byte(hex.EncodeToString(response))) == 1
		}
	}
	return false
}
