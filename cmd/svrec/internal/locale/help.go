package locale

import (
	"cmp"
	"io"
	"strings"

	"github.com/alecthomas/kong"

	"github.com/svrec/svrec/message"
)

// helpFrame is what kong itself prints around the commands' texts, and the titles of their groups.
var helpFrame = strings.NewReplacer(
	"Usage: ", "Вызов: ",
	"\nArguments:\n", "\nАргументы:\n",
	"\nFlags:\n", "\nФлаги:\n",
	"\nCommands:\n", "\nКоманды:\n",
	"\nHistory\n", "\nНепрерывная запись\n",
	"\nService\n", "\nСлужба\n",
	"\nSetup\n", "\nНаладка\n",
	"\nHelp\n", "\nСправка\n",
	`Run "svrec <command> --help" for more information on a command.`, "Справка по команде: svrec <command> --help",
)

// PrintHelp is kong's help in the terminal's language.
func PrintHelp(options kong.HelpOptions, parsed *kong.Context) error {
	if language == message.English {
		return kong.DefaultHelpPrinter(options, parsed)
	}
	translateHelp(parsed.Model.Node)
	var text strings.Builder
	terminal := parsed.Stdout
	parsed.Stdout = &text
	err := kong.DefaultHelpPrinter(options, parsed)
	parsed.Stdout = terminal
	if err == nil {
		_, err = io.WriteString(terminal, helpFrame.Replace(text.String()))
	}
	return err
}

func translateHelp(command *kong.Node) {
	translate := func(help *string) { *help = cmp.Or(helps[*help], *help) }
	translate(&command.Help)
	for _, flag := range command.Flags {
		translate(&flag.Help)
	}
	for _, argument := range command.Positional {
		translate(&argument.Help)
	}
	for _, child := range command.Children {
		translateHelp(child)
	}
}
