package service

import (
	"errors"
	"sync"
	"sync/atomic"

	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/record/writer"
	"github.com/svrec/svrec/internal/storage/journal"
	"github.com/svrec/svrec/internal/storage/store"
	"github.com/svrec/svrec/message"
	"github.com/svrec/svrec/recorder"
)

// writing is the way from the recorder to the store.
type writing struct {
	sink *writer.Sink
	recordingState
	wake chan struct{} // asks for maintenance now

	stored, recovered, retired, failures atomic.Uint64
	disk                                 diskState
}

func (s *Service) openSink(cfg *config.Config) {
	s.writing.wake = make(chan struct{}, 1)
	s.writing.sink = writer.NewSink(cfg, storeDestination{s.store}, writer.Options{OnRecord: s.recordWritten, OnError: s.writeFailed})
}

func (w *writing) wakeMaintenance() {
	select {
	case w.wake <- struct{}{}:
	default:
	}
}

func (s *Service) recordWritten(r writer.Record) {
	s.writing.stored.Add(1)
	if r.Recovered {
		s.writing.recovered.Add(1)
	}
}

func (s *Service) writeFailed(err error) {
	if errors.Is(err, writer.ErrAnalysis) {
		s.Journal.Note(journal.Warning, "storage", "analysis_failed", message.FromError(err))
		return
	}
	s.Journal.Note(journal.Error, "storage", "write_failed", message.FromError(err))
	s.alarms.Report("recording", message.FromError(err))
	s.writing.failures.Add(1)
	s.writing.wakeMaintenance()
}

func (s *Service) recordAdded(r store.Record) {
	if r.Recovered {
		s.Journal.Note(journal.Warning, "storage", "record_recovered", message.Text(r.Name))
	} else if !r.Adopted {
		s.Journal.Note(journal.Info, "storage", "record_stored", message.Text(r.Name))
	}
	s.wiring.added.call(r)
}

func (s *Service) recordRetired(r store.Record) {
	s.writing.retired.Add(1)
	s.wiring.retired.call(r)
}

// recordingState counts the open records. Around a reload two recorders change it, so each change is told before the next is made.
type recordingState struct {
	mutex sync.Mutex
	open  atomic.Int32
}

func (r *recordingState) begin(tell func(open bool)) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	open := r.open.Add(1)
	if open == 1 {
		tell(true)
	}
}

func (r *recordingState) end(tell func(open bool)) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	open := r.open.Add(-1)
	if open == 0 {
		tell(false)
	}
}

// watchedSink tells the parts when recording begins and ends.
type watchedSink struct{ *Service }

func (s watchedSink) Begin(header recorder.Header) recorder.Writer {
	s.writing.begin(s.wiring.recording.call)
	return watchedWriter{s.writing.sink.Begin(header), s.Service}
}

type watchedWriter struct {
	recorder.Writer
	service *Service
}

func (w watchedWriter) End(summary recorder.Summary) {
	w.Writer.End(summary)
	w.service.writing.end(w.service.wiring.recording.call)
}

// storeDestination is the store as the place where the writer puts finished records.
type storeDestination struct{ *store.Store }

func (s storeDestination) Publish(folder string, r writer.Record) (string, error) {
	facts := store.Facts{
		Trigger: r.Trigger, Start: r.Start, Rate: float64(r.Rate), Samples: r.Rows, Duration: float64(r.Rows) / float64(r.Rate),
		AnalogChannels: r.Analogs, StatusChannels: r.Statuses, Causes: r.Causes, Faults: storedFaults(r.Faults),
		TimeQuality: r.TimeQuality, Impaired: r.Impaired, Recovered: r.Recovered,
	}
	stored, err := s.Store.Publish(folder, r.Name+".cfg", facts)
	if err != nil {
		return "", err
	}
	return s.Path(stored), nil
}
