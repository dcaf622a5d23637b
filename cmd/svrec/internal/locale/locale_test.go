package locale

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/svrec/svrec/message"
)

var verb = regexp.MustCompile(`%[-#+\d.]*[a-zA-Z%]`)

func TestEachRussianFormatHasItsVerbsAndColumns(t *testing.T) {
	for english, russian := range texts {
		if !slices.Equal(verb.FindAllString(english, -1), verb.FindAllString(russian, -1)) || strings.Count(english, "\t") != strings.Count(russian, "\t") {
			t.Errorf("%q does not match %q", russian, english)
		}
	}
}

// wordedArguments are, for each function that passes texts on to Text, their places among its arguments.
var wordedArguments = map[string][]int{
	"locale.Text": {0}, "locale.Sprintf": {0}, "printf": {0}, "Table": {1, 2}, "readPassword": {1},
	"row": {0, 1}, "add": {0, 1}, "line": {0, 1}, "failing": {0},
}

func TestTheCommandsAndTheTableHaveTheSameTexts(t *testing.T) {
	word := regexp.MustCompile(`[a-z]|[A-Z]{6}`)
	commands, _ := filepath.Glob("../../*.go")
	shows, _ := filepath.Glob("../show/*.go")
	used := map[string]bool{}
	for _, path := range append(commands, shows...) {
		for _, text := range wordedIn(t, path) {
			used[text] = true
			if texts[text] == "" && word.MatchString(verb.ReplaceAllString(text, "")) {
				t.Errorf("%s: %q has no Russian", path, text)
			}
		}
	}
	for english := range texts {
		if !used[english] {
			t.Errorf("no command says %q", english)
		}
	}
}

func wordedIn(t *testing.T, path string) (found []string) {
	t.Helper()
	file, err := parser.ParseFile(token.NewFileSet(), path, nil, parser.SkipObjectResolution)
	if err != nil {
		t.Fatal(err)
	}
	for node := range ast.Preorder(file) {
		call, isCall := node.(*ast.CallExpr)
		if !isCall {
			continue
		}
		for _, at := range wordedArguments[types.ExprString(call.Fun)] {
			if at >= len(call.Args) {
				continue
			}
			if literal, ok := call.Args[at].(*ast.BasicLit); ok && literal.Kind == token.STRING {
				text, _ := strconv.Unquote(literal.Value)
				found = append(found, text)
			}
		}
	}
	return found
}

func TestTheLocaleIsReadAsPOSIXSays(t *testing.T) {
	for _, c := range []struct{ all, messages, lang, want string }{
		{"", "", "", message.English},
		{"", "", "ru_RU.UTF-8", message.Russian},
		{"", "ru_UA.utf8", "en_GB.UTF-8", message.Russian},
		{"C", "ru_RU.UTF-8", "ru_RU.UTF-8", message.English},
		{"", "", "rue_UA.UTF-8", message.English},
	} {
		t.Setenv("LC_ALL", c.all)
		t.Setenv("LC_MESSAGES", c.messages)
		t.Setenv("LANG", c.lang)
		if got := OfTerminal(); got != c.want {
			t.Errorf("%+v: got %s", c, got)
		}
	}
}
