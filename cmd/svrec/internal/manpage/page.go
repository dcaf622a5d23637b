// Package manpage writes the man page and the shell completion from the command line's model, so neither can lag.
package manpage

import (
	"fmt"
	"slices"
	"strings"

	"github.com/alecthomas/kong"
)

const closing = `.SH EXIT STATUS
0 is success, 1 failure, and 2 wrong usage or configuration.
Results go to standard output, progress and logs to standard error.
.SH ENVIRONMENT
.TP
.B SVREC_PASSWORD
The password that goes with \-\-url and \-\-user.
.SH FILES
.TP
.I /etc/svrec/svrec.yaml
The service's configuration.
.TP
.I /var/lib/svrec
The data directory, with the records in records/.
.TP
.I share/doc/svrec
The whole manual, below /usr or the prefix of the installation.
`

var roffEscapes = strings.NewReplacer(`\`, `\e`, "-", `\-`, `"`, `\(dq`, "'", `\(aq`, "`", `\(ga`, "\n", "\n\\&")

// roff keeps text from being read as a request, and needs no particular encoding.
func roff(text string) string {
	var out strings.Builder
	out.WriteString(`\&`)
	for _, r := range roffEscapes.Replace(text) {
		if r > '~' {
			fmt.Fprintf(&out, `\[u%04X]`, r)
		} else {
			out.WriteRune(r)
		}
	}
	return out.String()
}

// Page returns the man page in roff.
func Page(root *kong.Node, version string) string {
	var out strings.Builder
	fmt.Fprintf(&out, ".TH %s 1 \"\" \"%s\" \"User Commands\"\n.nh\n.ad l\n", strings.ToUpper(root.Name), roff(root.Name+" "+version))
	fmt.Fprintf(&out, ".SH NAME\n%s \\- %s\n", root.Name, roff(root.Help))
	fmt.Fprintf(&out, ".SH SYNOPSIS\n.B %s\n.I command\n[flags] [arguments]\n.SH OPTIONS\n", root.Name)
	describeValues(&out, root)
	out.WriteString(".SH COMMANDS\n")
	for _, command := range commandsBelow(root) {
		fmt.Fprintf(&out, ".SS \"%s\"\n%s\n", roff(root.Name+" "+strings.TrimSuffix(command.Summary(), " [flags]")), roff(command.Help))
		if command.Detail != "" {
			fmt.Fprintf(&out, ".PP\n.nf\n%s\n.fi\n", roff(command.Detail))
		}
		describeValues(&out, command)
	}
	return out.String() + closing
}

func describeValues(out *strings.Builder, command *kong.Node) {
	item := func(name string, value *kong.Value) {
		help := value.Help
		if value.HasDefault && value.Default != "" {
			help += " Default: " + value.Default
		}
		fmt.Fprintf(out, ".TP\n\\fB%s\\fR\n%s\n", roff(name), roff(help))
	}
	for _, argument := range command.Positional {
		item(argument.Summary(), argument)
	}
	for _, flag := range visibleFlags(command) {
		item(flag.String(), flag.Value)
	}
}

func visibleFlags(command *kong.Node) []*kong.Flag {
	return slices.DeleteFunc(slices.Clone(command.Flags), func(flag *kong.Flag) bool { return flag.Hidden })
}

// commandsBelow lists each command before its subcommands.
func commandsBelow(parent *kong.Node) (all []*kong.Node) {
	for _, command := range parent.Children {
		if !command.Hidden {
			all = append(append(all, command), commandsBelow(command)...)
		}
	}
	return all
}
