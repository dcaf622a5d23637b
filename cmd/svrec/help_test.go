package main

import (
	"regexp"
	"strings"
	"testing"

	"github.com/alecthomas/kong"

	"github.com/svrec/svrec/cmd/svrec/internal/locale"
	"github.com/svrec/svrec/message"
)

// A new command or flag needs its line in internal/locale/help_texts.go.
func TestEveryHelpHasItsRussian(t *testing.T) {
	locale.Use(message.Russian)
	defer locale.Use(message.English)
	parser := newParser(t.Context())
	var printed strings.Builder
	parser.Stdout = &printed
	parser.Exit = func(int) {}
	_, _ = parser.Parse([]string{"--help"}) // it goes on after the help, and misses a command

	if english := regexp.MustCompile(`(?m)^[A-Z][a-z]+`).FindString(printed.String()); english != "" || !strings.Contains(printed.String(), "Команды:") {
		t.Errorf("the heading %q is English:\n%s", english, &printed)
	}
	cyrillic := regexp.MustCompile(`\p{Cyrillic}`)
	check := func(command *kong.Node, help string) {
		if !cyrillic.MatchString(help) {
			t.Errorf("%s: %q has no Russian", command.FullPath(), help)
		}
	}
	for _, command := range parser.Model.Leaves(false) {
		check(command, command.Help)
		for _, flag := range command.Flags {
			check(command, flag.Help)
		}
		for _, argument := range command.Positional {
			check(command, argument.Help)
		}
	}
}
