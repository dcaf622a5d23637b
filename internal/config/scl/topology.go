package scl

import "slices"

// endTypes are the apparatus that a feeder ends in, with their equipment types. The first names a feeder that has several.
var endTypes = []struct{ code, equipment string }{
	{"IFL", "line"}, {"PTW", "transformer"}, {"GEN", "generator"}, {"LIN", "line"}, {"REA", "reactor"}, {"CAP", "capacitor"},
	{"MOT", "other"}, {"CAB", "line"}, {"GIL", "line"},
}

// endRank is the apparatus's place in endTypes, or -1.
func (a *Apparatus) endRank() int {
	return slices.IndexFunc(endTypes, func(end struct{ code, equipment string }) bool { return end.code == a.Type })
}

func (a *Apparatus) isEnd() bool { return a.endRank() >= 0 }

// isBusbar knows a busbar by its BBS, by lying in a bay that is no feeder, or by joining three bays.
func (j *junction) isBusbar() bool {
	bays := map[*Bay]bool{}
	for _, a := range j.attached {
		if a.Type == "BBS" {
			return true
		}
		bays[a.Bay] = true
	}
	if slices.ContainsFunc(j.attached, (*Apparatus).isEnd) {
		return false
	}
	delete(bays, j.bay)
	// A tee between two breakers may join their bays and that of its circuit.
	const mostAtATee = 3
	if len(bays) <= mostAtATee && (j.bay == nil || j.bay.isFeeder()) && j.leadsToEnd() {
		return false
	}
	return len(bays) >= 2 || len(bays) == 1 && (j.bay == nil && len(j.attached) == 1 || j.bay != nil && !j.bay.isFeeder())
}

// leadsToEnd tells whether a line or other circuit hangs on the junction with no breaker between.
func (j *junction) leadsToEnd() bool {
	var plain network
	return len(plain.attachedTo(plain.walk([]*junction{j}, withinBreakers), (*Apparatus).isEnd)) > 0
}

// route leads from where a walk began to a junction.
type route struct {
	to      *junction
	through []*Apparatus
}

func (r route) breakers() []*Apparatus {
	return slices.DeleteFunc(slices.Clone(r.through), func(a *Apparatus) bool { return a.Type != "CBR" })
}

// network is the single-line diagram.
type network struct {
	busbars map[*junction]bool
}

// longestRoute bounds a walk, far above the apparatus in series in any real bay.
const longestRoute = 24

// walk returns the shortest route to each junction that can be reached, nearest first, through the apparatus that
// passes allows. It goes on from no busbar but one that it begins at.
func (n *network) walk(from []*junction, passes func(route, *Apparatus) bool) (routes []route) {
	seen := map[*junction]bool{}
	for _, j := range from {
		seen[j] = true
		routes = append(routes, route{to: j})
	}
	for i := 0; i < len(routes); i++ {
		r := routes[i]
		if n.busbars[r.to] && i >= len(from) || len(r.through) == longestRoute {
			continue
		}
		for _, a := range r.to.attached {
			if len(a.terminals) != 2 || a.Type == "PTW" || !passes(r, a) {
				continue
			}
			if next := a.beyond(r.to); !seen[next] {
				seen[next] = true
				routes = append(routes, route{next, append(slices.Clone(r.through), a)})
			}
		}
	}
	return routes
}

// beyond returns the other terminal's junction.
func (a *Apparatus) beyond(j *junction) *junction {
	if a.terminals[0] == j {
		return a.terminals[1]
	}
	return a.terminals[0]
}

func withinBreakers(_ route, a *Apparatus) bool { return a.Type != "CBR" }

func pastOneBreaker(r route, a *Apparatus) bool { return a.Type != "CBR" || len(r.breakers()) == 0 }

// busbarsFrom returns the routes to the busbars that some junctions reach, without passing back through one apparatus.
func (n *network) busbarsFrom(from []*junction, except *Apparatus) (found []route) {
	for _, j := range from {
		if n.busbars[j] {
			found = append(found, route{to: j})
		}
	}
	if found != nil {
		return found
	}
	routes := n.walk(from, func(_ route, a *Apparatus) bool { return a != except })
	return slices.DeleteFunc(routes, func(r route) bool { return !n.busbars[r.to] })
}

// attachedTo returns the apparatus at the ends of routes that fit, nearest first, leaving out other busbars.
func (n *network) attachedTo(routes []route, fits func(*Apparatus) bool) (found []*Apparatus) {
	for _, r := range routes {
		for _, a := range r.to.attached {
			if fits(a) && !slices.Contains(found, a) && (!n.busbars[r.to] || len(r.through) == 0) {
				found = append(found, a)
			}
		}
	}
	return found
}
