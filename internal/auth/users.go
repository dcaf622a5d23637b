package auth

import (
	"database/sql"
	"errors"
	"fmt"
	"regexp"
	"sync/atomic"
	"time"

	"github.com/svrec/svrec/internal/storage/database"
	"github.com/svrec/svrec/internal/storage/datadir"
	"github.com/svrec/svrec/internal/storage/journal"
)

const schema = `CREATE TABLE users (
	name TEXT PRIMARY KEY, role TEXT NOT NULL, password TEXT NOT NULL, digest BLOB, created INTEGER NOT NULL)`

// Invalid is a refusal of what was asked, as opposed to a failure.
type Invalid string

func (e Invalid) Error() string { return string(e) }

// The refusals that callers tell apart.
var (
	ErrNoUser    = errors.New("no such user")
	ErrExists    = errors.New("the user already exists")
	ErrLastAdmin = errors.New("the last admin must stay: add another first")
)

var namePattern = regexp.MustCompile(`^[\pL\pN_][\pL\pN_.@-]{0,63}$`)

// User is an account.
type User struct {
	Name    string    `json:"name"`
	Role    Role      `json:"role"`
	Created time.Time `json:"created,omitzero"`

	password string // its hash, which changes with every new password
	digest   []byte
}

// Users is the one set of accounts. It reads the database at each use, so a change by another process holds at once.
type Users struct {
	db       *database.DB
	dir      datadir.Dir
	audit    *journal.Audit
	now      func() time.Time
	digest   atomic.Bool
	throttle *throttle
	known    *knownPasswords
	sessions sessions
	nonces   *nonces
}

// Open prepares the users in db. Logins and changes go to audit.
func Open(db *database.DB, dir datadir.Dir, audit *journal.Audit) (*Users, error) {
	if err := db.Migrate("users", schema); err != nil {
		return nil, err
	}
	return &Users{db: db, dir: dir, audit: audit, now: time.Now,
		throttle: newThrottle(), known: newKnownPasswords(), nonces: newNonces()}, nil
}

// List returns the users by name.
func (u *Users) List() ([]User, error) { return u.query(`ORDER BY name`) }

// Get returns one user.
func (u *Users) Get(name string) (User, error) {
	users, err := u.query(`WHERE name = ?`, name)
	if err != nil {
		return User{}, err
	}
	if len(users) == 0 {
		return User{}, ErrNoUser
	}
	return users[0], nil
}

func (u *Users) query(clauses string, args ...any) ([]User, error) {
	users := []User{}
	err := u.db.Each(func(rows *sql.Rows) error {
		var user User
		var role []byte
		var created int64
		if err := rows.Scan(&user.Name, &role, &user.password, &user.digest, &created); err != nil {
			return err
		}
		user.Created = time.UnixMicro(created).UTC()
		err := user.Role.UnmarshalText(role)
		users = append(users, user)
		return err
	}, `SELECT name, role, password, digest, created FROM users `+clauses, args...)
	return users, err
}

// Add makes a user.
func (u *Users) Add(by journal.Actor, name string, role Role, password string) error {
	if !namePattern.MatchString(name) {
		return Invalid("a user's name is 1 to 64 letters, digits and _ . @ -, and starts with a letter, a digit or _")
	}
	if role < Viewer {
		return Invalid("the role must be viewer, engineer or admin")
	}
	hash, digest, err := u.verifiers(name, password)
	if err != nil {
		return err
	}
	if err := u.change(ErrExists, `INSERT OR IGNORE INTO users VALUES (?, ?, ?, ?, ?)`,
		name, role.String(), hash, digest, u.now().UnixMicro()); err != nil {
		return err
	}
	u.audit.Add(by, "user_added", name, role.String())
	return nil
}

// SetPassword replaces a user's password, which ends that user's sessions.
func (u *Users) SetPassword(by journal.Actor, name, password string) error {
	hash, digest, err := u.verifiers(name, password)
	if err != nil {
		return err
	}
	if err := u.change(ErrNoUser, `UPDATE users SET password = ?, digest = ? WHERE name = ?`, hash, digest, name); err != nil {
		return err
	}
	u.audit.Add(by, "password_changed", name, "")
	return nil
}

// SetRole changes what a user may do.
func (u *Users) SetRole(by journal.Actor, name string, role Role) error {
	if err := u.change(ErrNoUser, `UPDATE users SET role = ? WHERE name = ?`, role.String(), name); err != nil {
		return err
	}
	u.audit.Add(by, "role_changed", name, role.String())
	return nil
}

// Remove deletes a user.
func (u *Users) Remove(by journal.Actor, name string) error {
	if err := u.change(ErrNoUser, `DELETE FROM users WHERE name = ?`, name); err != nil {
		return err
	}
	u.audit.Add(by, "user_removed", name, "")
	return nil
}

func (u *Users) verifiers(name, password string) (hash string, digest []byte, err error) {
	if err := checkPassword(password); err != nil {
		return "", nil, err
	}
	if u.digest.Load() {
		digest, err = u.sealDigest(name, password)
		if err != nil {
			return "", nil, fmt.Errorf("the key for Digest logins: %w", err)
		}
	}
	err = u.throttle.work(func() { hash = hashPassword(password) })
	return hash, digest, err
}

// change runs one statement. It returns untouched if that changed no row, and refuses to lose the last admin.
func (u *Users) change(untouched error, statement string, args ...any) error {
	const anyAdmin = `SELECT EXISTS (SELECT 1 FROM users WHERE role = 'admin')`
	return u.db.Update(func(tx *sql.Tx) error {
		var before, after bool
		if err := tx.QueryRow(anyAdmin).Scan(&before); err != nil {
			return err
		}
		result, err := tx.Exec(statement, args...)
		if err != nil {
			return err
		}
		if rows, _ := result.RowsAffected(); rows == 0 {
			return untouched
		}
		if err := tx.QueryRow(anyAdmin).Scan(&after); err != nil {
			return err
		}
		if before && !after {
			return ErrLastAdmin
		}
		return nil
	})
}
