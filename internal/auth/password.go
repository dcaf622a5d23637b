package auth

import (
	"crypto/rand"
	"crypto/subtle"
	"encoding/base64"
	"fmt"
	"strings"
	"unicode/utf8"

	"golang.org/x/crypto/argon2"
)

const (
	minPassword = 8   // characters
	maxPassword = 256 // bytes

	// One lane keeps a login on one core.
	argonMemory = 19 << 10 // KiB
	argonPasses = 2
	argonPrefix = "$argon2id$v=19$m=%d,t=%d,p=1$"
)

func checkPassword(password string) error {
	switch {
	case !utf8.ValidString(password):
		return Invalid("the password is not UTF-8 text")
	case utf8.RuneCountInString(password) < minPassword:
		return Invalid(fmt.Sprintf("the password needs at least %d characters", minPassword))
	case len(password) > maxPassword:
		return Invalid(fmt.Sprintf("the password is longer than %d bytes", maxPassword))
	}
	return nil
}

// hashPassword returns a PHC string, which carries its own parameters.
func hashPassword(password string) string {
	salt := make([]byte, 16)
	rand.Read(salt)
	key := argon2.IDKey([]byte(password), salt, argonPasses, argonMemory, 1, 32)
	encode := base64.RawStdEncoding.EncodeToString
	return fmt.Sprintf(argonPrefix, argonMemory, argonPasses) + encode(salt) + "$" + encode(key)
}

// nobodysHash is checked for an unknown name, so that the answer takes as long as for a known one.
var nobodysHash = fmt.Sprintf(argonPrefix, argonMemory, argonPasses) + strings.Repeat("A", 22) + "$" + strings.Repeat("A", 43)

func passwordMatches(hash, password string) bool {
	var memory, passes uint32
	fields := strings.Split(hash, "$")
	if _, err := fmt.Sscanf(hash, argonPrefix, &memory, &passes); err != nil || len(fields) != 6 {
		return false
	}
	salt, saltErr := base64.RawStdEncoding.DecodeString(fields[4])
	key, keyErr := base64.RawStdEncoding.DecodeString(fields[5])
	if saltErr != nil || keyErr != nil || len(key) < 16 || passes < 1 || passes > 16 || memory > 256<<10 {
		return false
	}
	return subtle.ConstantTimeCompare(key, argon2.IDKey([]byte(password), salt, passes, memory, 1, uint32(len(key)))) == 1
}
