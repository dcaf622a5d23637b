package config

import "testing"

func TestRoleFollowsTheKindUnlessGiven(t *testing.T) {
	for keys, want := range map[string]string{
		"kind: Starting":             RolePickup,
		"kind: tripping":             RolePickup,
		"kind: Output_Relay":         RoleTrip,
		"kind: Status_Breaker":       RoleBreaker,
		"kind: Test":                 "",
		"role: Trip":                 RoleTrip,
		"role: trip, kind: Starting": RoleTrip,
		"role: none, kind: Tripping": "",
	} {
		cfg, err := Parse("", []byte("discretes: [{name: d, goose: {gocb: G}, "+keys+"}]"))
		if err != nil {
			t.Fatal(err)
		}
		if got := cfg.Discretes[0].EffectiveRole(); got != want {
			t.Errorf("%s gives the role %q, want %q", keys, got, want)
		}
	}
}
