// Package auth knows the users of every protocol: their passwords, roles and sessions, and the servers' certificate.
package auth

import (
	"fmt"
	"slices"
)

// Role is what a user may do. Each includes those before it.
type Role int

// The roles. Anyone is not a user's role: it marks what needs no login.
const (
	Anyone Role = iota
	Viewer
	Engineer
	Admin
)

var roleNames = []string{"anyone", "viewer", "engineer", "admin"}

func (r Role) String() string { return roleNames[r] }

// MarshalText gives the role's name.
func (r Role) MarshalText() ([]byte, error) { return []byte(r.String()), nil }

// UnmarshalText reads the name of a user's role.
func (r *Role) UnmarshalText(text []byte) error {
	role := Role(slices.Index(roleNames, string(text)))
	if role < Viewer {
		return Invalid(fmt.Sprintf("the role must be viewer, engineer or admin, not %.40q", text))
	}
	*r = role
	return nil
}
