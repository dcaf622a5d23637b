package config

import (
	"fmt"
	"time"

	"github.com/svrec/svrec/internal/config/strictyaml"
	"github.com/svrec/svrec/internal/iec104"
)

// IEC104 is an IEC 60870-5-104 server: the recorder's own, or the concentrator's.
type IEC104 struct {
	Listen        string        `yaml:"listen"`
	Allow         PDCAllow      `yaml:"allow"`
	CommonAddress uint16        `yaml:"common_address"`
	K             int           `yaml:"k"`
	W             int           `yaml:"w"`
	T1            time.Duration `yaml:"t1"`
	T2            time.Duration `yaml:"t2"`
	T3            time.Duration `yaml:"t3"`
	Cycle         time.Duration `yaml:"cycle"`
	CyclicTime    bool          `yaml:"cyclic_time"`
	Inputs        Names         `yaml:"inputs"`
	Rate          int           `yaml:"rate"`
	Wait          time.Duration `yaml:"wait"`
	Points        []IEC104Point `yaml:"points"`
}

// IEC104Point serves one signal at an information object address.
type IEC104Point struct {
	Address  int     `yaml:"address"`
	Signal   string  `yaml:"signal"`
	Scale    float64 `yaml:"scale"`
	Deadband float64 `yaml:"deadband"`
	Cyclic   bool    `yaml:"cyclic"`
}

// SetDefaults implements strictyaml's hook.
func (s *IEC104) SetDefaults() {
	*s = IEC104{
		CommonAddress: 1, K: 12, W: 8, T1: 15 * time.Second, T2: 10 * time.Second, T3: 20 * time.Second,
		Cycle: time.Second, CyclicTime: true, Rate: 1, Wait: 100 * time.Millisecond,
	}
}

// Validate implements strictyaml's hook.
func (s *IEC104) Validate(p *strictyaml.Problems) {
	if s.Listen == "" {
		p.Addf("listen", "is required; the customary port is 2404")
	}
	checkPDCAddress(p, "listen", s.Listen, true)
	checkPDCRate(p, s.Rate)
	checkPDCWait(p, s.Wait)
	if s.CommonAddress == 0 || s.CommonAddress == 0xFFFF {
		p.Addf("common_address", "must be from 1 to 65534")
	}
	if s.W < 1 || s.W > s.K || s.K > 32767 {
		p.Addf("w", "needs 1 ≤ w ≤ k ≤ 32767, and has w = %d, k = %d", s.W, s.K)
	}
	if s.T2 <= 0 || s.T2 >= s.T1 {
		p.Addf("t2", "must be above 0 and below t1, and has t2 = %v, t1 = %v", s.T2, s.T1)
	}
	if s.T3 < time.Second {
		p.Addf("t3", "must be at least 1s")
	}
	if s.Cycle < 20*time.Millisecond {
		p.Addf("cycle", "must be at least 20ms")
	}
	if len(s.Points) == 0 || len(s.Points) > maxPDCPoints {
		p.Addf("points", "needs from 1 to %d points, each with an address and a signal", maxPDCPoints)
	}
	used := map[int]bool{}
	for i, point := range s.Points {
		if used[point.Address] {
			p.Addf(fmt.Sprintf("points[%d].address", i), "%d belongs to an earlier point", point.Address)
		}
		used[point.Address] = true
	}
}

// SetDefaults implements strictyaml's hook.
func (o *IEC104Point) SetDefaults() { o.Scale = 1 }

// Validate implements strictyaml's hook.
func (o *IEC104Point) Validate(p *strictyaml.Problems) {
	if o.Address < 1 || o.Address >= 1<<24 {
		p.Addf("address", "must be from 1 to 16777215")
	}
	if o.Signal == "" {
		p.Addf("signal", "is required")
	}
	if o.Scale == 0 {
		p.Addf("scale", "must not be 0")
	}
	if o.Deadband < 0 {
		p.Addf("deadband", "must not be negative")
	}
}

// Options returns the server's settings, all but Report.
func (s *IEC104) Options() iec104.Options {
	options := iec104.Options{
		Listen: s.Listen, Allows: s.Allow.Allows, CommonAddress: s.CommonAddress, K: s.K, W: s.W, T1: s.T1, T2: s.T2, T3: s.T3,
		Cycle: s.Cycle, CyclicTime: s.CyclicTime,
	}
	for _, p := range s.Points {
		options.Points = append(options.Points, iec104.Point{Address: p.Address, Deadband: p.Deadband, Cyclic: p.Cyclic})
	}
	return options
}
