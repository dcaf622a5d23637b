package message

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
)

const importPath = `"github.com/svrec/svrec/message"`

// placeholders lists those of a wording, in order and once each.
func placeholders(wording string) []string {
	found := placeholder.FindAllString(wording, -1)
	slices.Sort(found)
	return slices.Compact(found)
}

func TestEachEntryIsWordedInBothLanguagesWithTheSameArguments(t *testing.T) {
	wellFormed := regexp.MustCompile(`^[a-z][a-z0-9_]*$`)
	cyrillic := regexp.MustCompile(`\p{Cyrillic}`)
	words := regexp.MustCompile(`[a-z]+ [a-z]+`)
	for code, wording := range catalogue {
		if !wellFormed.MatchString(string(code)) || code == listCode {
			t.Errorf("%q cannot be a code", code)
		}
		untranslated := words.MatchString(wording.Russian) && !cyrillic.MatchString(wording.Russian)
		if wording.English == "" || wording.Russian == "" || cyrillic.MatchString(wording.English) || untranslated {
			t.Errorf("%s lacks a language: %+v", code, wording)
		}
		english := placeholders(wording.English)
		if russian := placeholders(wording.Russian); !slices.Equal(english, russian) {
			t.Errorf("%s has %v in English and %v in Russian", code, english, russian)
		}
		for i, found := range english {
			if found != fmt.Sprintf("{%d}", i) {
				t.Errorf("%s leaves out argument %d", code, i)
			}
		}
	}
}

func TestTheSourceAndTheCatalogueHaveTheSameCodes(t *testing.T) {
	used := map[Code]bool{"text": true, "system_error": true} // by Text and FromError
	for code := range systemCauses {
		used[code] = true
	}
	quoted := map[string]bool{}
	for path, source := range productSources(t) {
		for _, word := range quotedWord.FindAllStringSubmatch(source, -1) {
			quoted[word[1]] = true
		}
		if !strings.Contains(source, importPath) {
			continue
		}
		for _, call := range callsIn(t, path, source) {
			used[call.code] = true
			if problem := call.problem(); problem != "" {
				t.Errorf("%v: %s", call.position, problem)
			}
		}
	}
	for code := range catalogue {
		if kind := nameOfKind.FindStringSubmatch(string(code)); kind != nil {
			used[code] = quoted[kind[1]]
		}
		if !used[code] {
			t.Errorf("nothing uses %s", code)
		}
	}
}

var (
	// nameOfKind matches the entries that are looked up by a kind of event or action. They are used while the source has that kind.
	nameOfKind = regexp.MustCompile(`^kind_[a-z]+_(.+)`)
	quotedWord = regexp.MustCompile(`"([a-z0-9_]+)"`)
)

func TestWrongCallsAreFound(t *testing.T) {
	for call, want := range map[string]string{
		`m.New("alarm_more", 1)`:          "",
		`m.New("alarm_more")`:             "alarm_more takes 1 arguments, not 0",
		`f(m.New("alarm_more", 1, 2))`:    "alarm_more takes 1 arguments, not 2",
		`m.New("misspelt")`:               "misspelt is not in the catalogue",
		`m.New(code)`:                     uncheckable,
		`m.New("alarm_more", numbers...)`: uncheckable,
	} {
		calls := callsIn(t, "p.go", "package p; import m "+importPath+"; var _ = "+call)
		if len(calls) != 1 || calls[0].problem() != want {
			t.Errorf("%s gave %+v, want %q", call, calls, want)
		}
	}
}

// callOfNew is one call of message.New in the source.
type callOfNew struct {
	position  token.Position
	code      Code // empty unless it is a literal
	arguments int
	spread    bool // it ends in ...
}

const uncheckable = "write the code as a literal and list the arguments, so that they can be checked"

func (c callOfNew) problem() string {
	wording, known := catalogue[c.code]
	wanted := len(placeholders(wording.English))
	switch {
	case c.code == "" || c.spread:
		return uncheckable
	case !known:
		return fmt.Sprintf("%s is not in the catalogue", c.code)
	case c.arguments != wanted:
		return fmt.Sprintf("%s takes %d arguments, not %d", c.code, wanted, c.arguments)
	}
	return ""
}

// productSources reads every Go file of the module except tests, whichever system it is built for.
func productSources(t *testing.T) map[string]string {
	const root = ".."
	sources := map[string]string{}
	err := filepath.WalkDir(root, func(path string, entry fs.DirEntry, err error) error {
		if err != nil {
			return err
		}
		name := entry.Name()
		if entry.IsDir() && path != root && (name == "node_modules" || name == "testdata" || strings.HasPrefix(name, ".")) {
			return filepath.SkipDir
		}
		if !strings.HasSuffix(name, ".go") || strings.HasSuffix(name, "_test.go") {
			return nil
		}
		source, err := os.ReadFile(path)
		sources[path] = string(source)
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return sources
}

func callsIn(t *testing.T, path, source string) (calls []callOfNew) {
	positions := token.NewFileSet()
	file, err := parser.ParseFile(positions, path, source, parser.SkipObjectResolution)
	if err != nil {
		t.Fatal(err)
	}
	packageName := "message"
	for _, spec := range file.Imports {
		if spec.Path.Value == importPath && spec.Name != nil {
			packageName = spec.Name.Name
		}
	}
	for node := range ast.Preorder(file) {
		call, ok := node.(*ast.CallExpr)
		if !ok || !isSelector(call.Fun, packageName, "New") || len(call.Args) == 0 {
			continue
		}
		found := callOfNew{position: positions.Position(call.Pos()), arguments: len(call.Args) - 1, spread: call.Ellipsis.IsValid()}
		if literal, ok := call.Args[0].(*ast.BasicLit); ok {
			code, _ := strconv.Unquote(literal.Value)
			found.code = Code(code)
		}
		calls = append(calls, found)
	}
	return calls
}

func isSelector(expression ast.Expr, packageName, name string) bool {
	selector, ok := expression.(*ast.SelectorExpr)
	if !ok {
		return false
	}
	qualifier, ok := selector.X.(*ast.Ident)
	return ok && qualifier.Name == packageName && selector.Sel.Name == name
}
