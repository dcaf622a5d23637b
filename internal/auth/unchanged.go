package auth

// Unchanged tells whether a user who logged in earlier still exists, with the same password.
func (u *Users) Unchanged(then User) bool {
	now, err := u.Get(then.Name)
	return err == nil && now.password == then.password
}
