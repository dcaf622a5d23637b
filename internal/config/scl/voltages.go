package scl

import (
	"cmp"
	"slices"
)

// findVoltage gives a circuit its own VT, or else those of its busbars.
func (p *Plant) findVoltage(c *Circuit) {
	if len(c.Voltages) > 0 || len(c.Currents) == 0 {
		return
	}
	if vt := p.ownVT(c); vt != nil {
		c.Voltages = []Voltage{{VT: vt}}
		return
	}
	routes := p.busbarsFrom(c.ends, nil)
	if len(routes) == 0 {
		p.guessBusbar(c)
		return
	}
	p.takeBusbars(c, routes)
}

func (p *Plant) ownVT(c *Circuit) *Apparatus {
	inside := slices.DeleteFunc(slices.Clone(c.ends), func(j *junction) bool { return p.busbars[j] })
	vts := p.attachedTo(p.walk(inside, withinBreakers), p.isVT)
	for _, vt := range p.measuredIn(c.bay, p.isVT) {
		if owner := p.ofApparatus[vt]; owner == c || owner == nil && len(p.ofBay[c.bay]) == 1 {
			vts = append(vts, vt)
		}
	}
	if len(vts) == 0 {
		return nil
	}
	return vts[0]
}

// takeBusbars makes the first busbar the normal one. A disconnector selects another only where both lie behind one breaker.
func (p *Plant) takeBusbars(c *Circuit, routes []route) {
	all := len(routes)
	routes = slices.DeleteFunc(routes, func(r route) bool { return p.busbarVTs[r.to] == nil })
	slices.SortStableFunc(routes, func(a, b route) int {
		return cmp.Or(cmp.Compare(len(a.breakers()), len(b.breakers())), cmp.Compare(a.to.path, b.to.path))
	})
	for i, r := range routes {
		voltage := Voltage{VT: p.busbarVTs[r.to]}
		if slices.ContainsFunc(c.Voltages, func(v Voltage) bool { return v.VT == voltage.VT }) {
			continue
		}
		if i > 0 && c.Type != "breaker" && slices.Equal(r.breakers(), routes[0].breakers()) {
			for _, a := range slices.Backward(r.through) {
				if a.Type == "DIS" && !slices.Contains(routes[0].through, a) {
					voltage.Selector = append(voltage.Selector, a)
				}
			}
		}
		c.Voltages = append(c.Voltages, voltage)
	}
	if len(routes) > 0 && len(routes) < all {
		c.VoltageDoubt = "it can also be on a busbar that has no VT on the bus"
	}
}

// guessBusbar serves where the file has no diagram: it offers the busbars of the circuit's own voltage level.
func (p *Plant) guessBusbar(c *Circuit) {
	for _, other := range p.Circuits {
		if other.Type == "busbar" && other.bay.level == c.bay.level && len(other.Voltages) > 0 {
			c.Voltages = append(c.Voltages, other.Voltages[0])
			c.VoltageDoubt = "the file does not connect this bay; the VT is that of a busbar on its voltage level"
		}
	}
}
