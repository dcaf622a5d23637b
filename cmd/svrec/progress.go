package main

import (
	"fmt"
	"os"
	"time"

	"golang.org/x/term"

	"github.com/svrec/svrec/cmd/svrec/internal/locale"
)

// progress tells how far a long read has come: on one line of a terminal, or now and then in a log.
type progress struct {
	terminal, shown bool
	due             time.Time
}

func newProgress() *progress {
	return &progress{terminal: term.IsTerminal(int(os.Stderr.Fd())), due: time.Now().Add(time.Second)}
}

func (p *progress) show(done, total int64) {
	if time.Now().Before(p.due) {
		return
	}
	text := locale.Sprintf("Read %d MB", done/1e6)
	if total > 0 {
		text += locale.Sprintf(" of %d MB (%d %%)", total/1e6, done*100/total)
	}
	p.shown = true
	if p.terminal {
		fmt.Fprint(os.Stderr, "\r", text)
		p.due = time.Now().Add(time.Second / 4)
	} else {
		fmt.Fprintln(os.Stderr, text)
		p.due = time.Now().Add(5 * time.Second)
	}
}

func (p *progress) end() {
	if p.shown && p.terminal {
		fmt.Fprint(os.Stderr, "\r\x1b[K")
	}
}
