package manpage

import (
	"fmt"
	"strings"

	"github.com/alecthomas/kong"
)

// Bash splits --flag=value at the sign. Where the function offers nothing, -o default offers file names.
const bashScript = `# Bash completion for NAME, printed by: NAME completion bash
_NAME() {
	local current=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD-1]} command=NAME word words= flags=
	[[ $current == = ]] && current=
	[[ $previous == = ]] && previous=${COMP_WORDS[COMP_CWORD-2]}
	for word in "${COMP_WORDS[@]:1:COMP_CWORD-1}"; do
		case "$command $word" in
		PATHS) command+=" $word" ;;
		esac
	done
	case $command in
COMMANDS	esac
	[[ $current == -* ]] && words=$flags
	case "$command $previous" in
VALUES	esac
	mapfile -t COMPREPLY < <(compgen -W "$words" -- "$current")
}
complete -o default -F _NAME NAME
`

func quoted(words ...string) string {
	return "'" + strings.ReplaceAll(strings.Join(words, " "), "'", `'\''`) + "'"
}

func spellings(flag *kong.Flag) []string {
	if flag.Short == 0 {
		return []string{"--" + flag.Name}
	}
	return []string{"--" + flag.Name, "-" + string(flag.Short)}
}

// choices are a flag's enum, or a placeholder such as en|ru.
func choices(flag *kong.Flag) []string {
	if strings.Contains(flag.PlaceHolder, "|") {
		return strings.Split(flag.PlaceHolder, "|")
	}
	return flag.EnumSlice()
}

func pathOf(command *kong.Node) string {
	if command.Parent == nil {
		return command.Name
	}
	return pathOf(command.Parent) + " " + command.Name
}

// Bash returns a script that completes commands, flags, their fixed choices, and otherwise file names.
func Bash(root *kong.Node) string {
	var paths []string
	var commands, values strings.Builder
	for _, command := range append([]*kong.Node{root}, commandsBelow(root)...) {
		path := pathOf(command)
		var flags []string
		for owner := command; owner != nil; owner = owner.Parent {
			for _, flag := range visibleFlags(owner) {
				flags = append(flags, spellings(flag)...)
				for _, spelling := range spellings(flag) {
					if !flag.IsBool() && !flag.IsCounter() {
						fmt.Fprintf(&values, "\t%s) words=%s ;;\n", quoted(path, spelling), quoted(choices(flag)...))
					}
				}
			}
		}
		paths = append(paths, quoted(path))
		fmt.Fprintf(&commands, "\t%s) words=%s flags=%s ;;\n", quoted(path), quoted(wordsAfter(command)...), quoted(flags...))
	}
	return strings.NewReplacer("NAME", root.Name, "PATHS", strings.Join(paths, " | "), "COMMANDS", commands.String(),
		"VALUES", values.String()).Replace(bashScript)
}

func wordsAfter(command *kong.Node) (words []string) {
	for _, child := range command.Children {
		if !child.Hidden {
			words = append(words, child.Name)
		}
	}
	if len(command.Positional) > 0 {
		words = append(words, command.Positional[0].EnumSlice()...)
	}
	return words
}
