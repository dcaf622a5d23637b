package main

import (
	"fmt"

	"github.com/alecthomas/kong"

	"github.com/svrec/svrec/cmd/svrec/internal/manpage"
	"github.com/svrec/svrec/internal/version"
)

func init() {
	register("manual", "Help", "Print the man page. Read it with: svrec manual | man -l -", &manualCommand{})
	register("completion", "Help", "Print a shell's completion script.", &completionCommand{})
}

type manualCommand struct{}

func (*manualCommand) Run(parsed *kong.Context) error {
	_, err := fmt.Print(manpage.Page(parsed.Model.Node, version.Number))
	return err
}

type completionCommand struct {
	Shell string `arg:"" enum:"bash" help:"The shell: bash."`
}

func (*completionCommand) Run(parsed *kong.Context) error {
	_, err := fmt.Print(manpage.Bash(parsed.Model.Node))
	return err
}
