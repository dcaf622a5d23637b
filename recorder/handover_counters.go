package recorder

import "slices"

// carryCounters adds what earlier recorders counted. A publisher that is still awaited keeps its entry until it is heard.
func (s *Snapshot) carryCounters(earlier *Snapshot) {
	s.Frames += earlier.Frames
	for reason, count := range earlier.Malformed {
		s.Malformed[reason] += count
	}
	for kind, count := range earlier.Events {
		s.Events[kind] += count
	}
	s.Streams = carry(s.Streams, earlier.Streams)
	s.Goose = carry(s.Goose, earlier.Goose)
	for i := range s.Paths {
		path := &s.Paths[i]
		if was := slices.IndexFunc(earlier.Paths, func(p PathState) bool { return p.Name == path.Name }); was >= 0 {
			path.Frames += earlier.Paths[was].Frames
			path.Lost += earlier.Paths[was].Lost
			path.WrongLAN += earlier.Paths[was].WrongLAN
		}
	}
}

// publisherKey is a publisher's name and sender. One that was never heard has only the name.
type publisherKey struct {
	name string
	Sender
}

func keyOf(name string, sender Sender) publisherKey {
	sender.ConfRev = 0
	return publisherKey{name, sender}
}

// counted is the state of an SV or a GOOSE publisher.
type counted[State any] interface {
	*State
	key() publisherKey
	add(earlier *State)
	// awaited returns the earlier state of a publisher that this entry stands for, but that has not been heard since.
	awaited(earlier State) State
}

func carry[State any, P counted[State]](states, earlier []State) []State {
	places := map[publisherKey]int{}
	for i := range states {
		places[P(&states[i]).key()] = i
	}
	for i := range earlier {
		key := P(&earlier[i]).key()
		unheard := publisherKey{name: key.name}
		if at, heard := places[key]; heard {
			P(&states[at]).add(&earlier[i])
		} else if at, expected := places[unheard]; expected {
			states[at] = P(&states[at]).awaited(earlier[i])
			delete(places, unheard)
		}
	}
	return states
}

func (s *StreamState) key() publisherKey { return keyOf(s.SVID, s.Sender) }

func (s *StreamState) add(earlier *StreamState) {
	s.Frames += earlier.Frames
	s.Samples += earlier.Samples
	s.Lost += earlier.Lost
	s.Late += earlier.Late
	s.Reordered += earlier.Reordered
	s.Duplicates += earlier.Duplicates
	s.Malformed += earlier.Malformed
	s.Invalid += earlier.Invalid
	s.Questionable += earlier.Questionable
	s.Test += earlier.Test
	s.Unsynced += earlier.Unsynced
}

func (s *StreamState) awaited(earlier StreamState) StreamState {
	earlier.Expected = true
	earlier.Present = earlier.Present && len(s.Problems) == 0
	earlier.Problems = s.Problems
	earlier.Quality = slices.Clone(earlier.Quality)
	return earlier
}

func (s *GooseState) key() publisherKey { return keyOf(s.GoCB, s.Sender) }

func (s *GooseState) add(earlier *GooseState) {
	s.Frames += earlier.Frames
	s.Changes += earlier.Changes
	s.Lost += earlier.Lost
	s.Duplicates += earlier.Duplicates
	s.Expiries += earlier.Expiries
	s.Restarts += earlier.Restarts
}

func (s *GooseState) awaited(earlier GooseState) GooseState {
	earlier.Expected = true
	earlier.Present = earlier.Present && len(s.Problems) == 0
	earlier.Problems = s.Problems
	return earlier
}
