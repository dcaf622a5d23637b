package service

import (
	"io"
	"os"
	"path"
	"runtime/debug"
	"strings"
	"time"

	"github.com/svrec/svrec/internal/storage/journal"
	"github.com/svrec/svrec/message"
)

const (
	// crashFile is empty until the Go runtime writes its last words to it. The next start renames it to lastCrashFile.
	crashFile     = "crash"
	lastCrashFile = "last-crash.txt"

	maxTraceRead = 4 << 20
	callsShown   = 6
	// captureLoop is in the stack of the goroutine that the watchdog watches.
	captureLoop = "engine.(*pipeline).run"
)

// noteCrash journals why the last run crashed, if it did.
func (s *Service) noteCrash() {
	file, err := os.Open(s.Dir.Path(crashFile))
	if err != nil {
		return
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil || info.Size() == 0 {
		return
	}
	trace, _ := io.ReadAll(io.LimitReader(file, maxTraceRead)) // what could be read is better than nothing
	kept := s.Dir.Path(lastCrashFile)
	if err := os.Rename(file.Name(), kept); err != nil {
		s.log.Warn("the trace of the crash is not kept", "error", err)
	}
	s.Journal.Note(journal.Error, "service", "crashed", message.New("crashed", info.ModTime().UTC().Format(time.RFC3339), crashCause(string(trace)), kept))
}

// awaitCrash has the runtime copy its last words to the data directory.
func (s *Service) awaitCrash() {
	if !s.options.keepCrashes {
		return
	}
	file, err := os.OpenFile(s.Dir.Path(crashFile), os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o600)
	if err == nil {
		defer file.Close()
		err = debug.SetCrashOutput(file, debug.CrashOptions{})
	}
	if err != nil {
		s.log.Warn("the cause of a crash will be only in this log", "error", err)
	}
}

// crashCause words a trace, whose paragraphs are a heading and then one for each goroutine, the failing one first.
func crashCause(trace string) message.Message {
	heading, _, _ := strings.Cut(trace, "\n")
	paragraphs := strings.Split(trace, "\n\n")
	if strings.HasPrefix(heading, "SIGABRT") {
		return message.New("crash_by_watchdog", callsOf(paragraphs, captureLoop))
	}
	// The runtime leaves the heading of a fatal error, such as running out of memory, out of this copy.
	if heading == "" || strings.HasPrefix(heading, "goroutine ") {
		heading = "fatal error"
	}
	return message.Text(heading + " (" + callsOf(paragraphs, "") + ")")
}

// callsOf lists the innermost calls of the first goroutine whose stack holds a text.
func callsOf(paragraphs []string, holding string) string {
	for _, paragraph := range paragraphs {
		paragraph = strings.TrimSpace(paragraph)
		isStack := strings.HasPrefix(paragraph, "goroutine ") || strings.HasPrefix(paragraph, "runtime stack:")
		if !isStack || !strings.Contains(paragraph, holding) {
			continue
		}
		var calls []string
		for _, line := range strings.Split(paragraph, "\n")[1:] {
			arguments := strings.LastIndexByte(line, '(')
			if arguments > 0 && line[0] != '\t' && strings.HasSuffix(line, ")") && len(calls) < callsShown {
				calls = append(calls, path.Base(line[:arguments]))
			}
		}
		return strings.Join(calls, " < ")
	}
	return "-"
}
