package device

import "github.com/svrec/svrec/internal/config"

// Object returns the data object that holds one of the configuration's signals.
func (s *State) Object(signal config.Signal) string {
	l, subject := s.layout, signal.Subject
	return map[config.SignalKind]string{
		config.SignalAlarm:     "GGIO1$ST$Alm1",
		config.SignalCritical:  "GGIO1$ST$Alm2",
		config.SignalRecording: "RDRE1$ST$RcdStr",
		config.SignalRecord:    "RDRE1$ST$FltNum",
		config.SignalFailed:    l.sources[subject] + "$ST$Alm1",
		config.SignalBackup:    l.sources[subject] + "$ST$Ind1",
		config.SignalDown:      l.ports[subject] + "$ST$Alm1",
		config.SignalType:      l.faults[subject] + "$ST$IntIn1",
		config.SignalOutcome:   l.faults[subject] + "$ST$IntIn2",
		config.SignalCurrent:   l.faults[subject] + "$MX$AnIn1",
		config.SignalDistance:  l.lines[subject] + "$MX$FltDiskm",
	}[signal.Kind]
}
