package service

import (
	"os"
	"os/exec"
	"runtime/debug"
	"strings"
	"sync"
	"testing"
)

// crashes are played in a process of their own, so that the traces are the runtime's.
var crashes = map[string]func(){
	"panic": func() { panic("a mistake") },
	"fatal": func() { new(sync.Mutex).Unlock() },
}

func TestTheCauseOfACrashIsJournalledOnce(t *testing.T) {
	if kind := os.Getenv("CRASH"); kind != "" {
		debug.SetTraceback("system") // as the command's, but with no core dump
		r := prepareRig(t, os.Getenv("CRASH_IN"), baseSettings)
		noError(t, r.up())
		r.options.keepCrashes = true
		r.awaitCrash()
		go crashes[kind]()
		select {}
	}
	t.Parallel()
	for kind, want := range map[string]string{"panic": "panic: a mistake (panic < service.", "fatal": "sync.(*Mutex).Unlock"} {
		folder := t.TempDir()
		child := exec.Command(os.Args[0], "-test.run=^"+t.Name()+"$")
		child.Env = append(os.Environ(), "CRASH="+kind, "CRASH_IN="+folder)
		said, _ := child.CombinedOutput()
		r := prepareRig(t, folder, baseSettings)
		noError(t, r.up())
		r.restart()
		entries := r.entries("crashed")
		if len(entries) != 1 || !strings.Contains(entries[0].Detail, want) {
			t.Errorf("%s: journalled %+v after\n%.2000s", kind, entries, said)
		}
		if trace, err := os.ReadFile(r.Dir.Path(lastCrashFile)); !strings.Contains(string(trace), "goroutine ") {
			t.Errorf("%s: the trace is %.200q, %v", kind, trace, err)
		}
	}
}
