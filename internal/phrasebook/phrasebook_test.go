package phrasebook

import (
	"go/ast"
	"go/parser"
	"go/token"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/config/draft"
)

// english matches words in a row, which no key, name or command has.
var english = regexp.MustCompile(`\b[a-z]+ [a-z]+ [a-z]+\b|\b(is|not|the|must|needs)\b`)

func TestEachEntryHasBothLanguagesWithTheSameParts(t *testing.T) {
	cyrillic := regexp.MustCompile(`\p{Cyrillic}`)
	parts := func(text string) []string { return slices.Sorted(slices.Values(placeholder.FindAllString(text, -1))) }
	for _, w := range own() {
		if cyrillic.MatchString(w.English) || !cyrillic.MatchString(w.Russian) || strings.Contains(w.Russian, "\n") || !slices.Equal(parts(w.English), parts(w.Russian)) {
			t.Errorf("%+v", w)
		}
	}
}

func TestMistakesInAConfigurationAreToldInRussian(t *testing.T) {
	for text, want := range map[string]string{
		"equipment: [{name: a, kw: 1}]":              `c.yaml:1: equipment[0].kw: неизвестный ключ; возможно, имелось в виду "kv"`,
		"equipment: [{name: a, voltage: b}]":         `c.yaml:1: equipment[0].voltage: в конфигурации не найдено: источник "b"; добавьте его или исправьте имя`,
		"record: {pre: 200}":                         "c.yaml:1: record.pre: у 200 не указана единица; напишите 200ms или 200s",
		"record: {pre: 2h}":                          "c.yaml:1: record.pre: должно быть от 0s до 1m0s, а не 2h0m0s",
		"station: {name: [a]}":                       "c.yaml:1: station.name: требуется текст, а не список",
		"station: {name: a\n":                        "здесь ожидалась запятая или '}'; закройте скобку",
		"equipment: [{name: a, line: {z1: [0,06]}}]": `в скобках запятая разделяет значения, поэтому "0,06" читается как два; напишите "0.06", с десятичной точкой, либо`,
	} {
		_, err := config.Parse("c.yaml", []byte(text))
		if err == nil {
			t.Fatalf("%s is taken", text)
		}
		if got := Russian(err.Error()); !strings.Contains(got, want) || english.MatchString(got) {
			t.Errorf("got  %s\nwant %s", got, want)
		}
	}
}

func TestTheAuditLogsDetailsAndAnUpdatesChangesAreToldInRussian(t *testing.T) {
	for text, want := range map[string]string{
		"control: the user is not an engineer":                   "управление: у пользователя нет прав инженера",
		"refused: capture has stopped":                           "отказано: захват остановлен",
		"9f broken: entry 7 was changed; entry 9 was changed":    "9f цепочка нарушена: запись 7 изменена; запись 9 изменена",
		"record.pre: 200ms → 1s\n+ equipment[West].voltage: bus": "record.pre: 200ms → 1s\n+ equipment[West].voltage: bus",
		draft.Change{Action: draft.Kept, Section: "sources", Name: "a", Key: "rate", From: "4000", To: "4800"}.String(): `источник "a": в rate остаётся 4000, хотя в файле SCL 4800`,
	} {
		if got := Russian(text); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestWhatIsNotKnownStays(t *testing.T) {
	for text, want := range map[string]string{
		"Line West: {0} $1; x":                           "Line West: {0} $1; x",
		"dial tcp: connection refused; eth1 has no link": "dial tcp: " + Russian("connection refused") + "; eth1: нет соединения",
	} {
		if got := Russian(text); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

// A new message of these packages needs its pair of lines in a .txt file.
func TestEveryMessageOfTheConfigurationAndTheCommandsHasItsRussian(t *testing.T) {
	verb := regexp.MustCompile(`%[-#+\d.\[\]]*[a-zA-Z]`)
	textArgument := map[string]int{"Addf": 1, "Errorf": 0, "New": 0, "required": 3, "warnf": 0}
	var paths []string
	for _, folder := range []string{"../config", "../config/strictyaml", "../config/draft", "../config/scl", "../../cmd/svrec"} {
		files, _ := filepath.Glob(folder + "/*.go")
		paths = append(paths, files...)
	}
	checked := 0
	for _, path := range slices.DeleteFunc(paths, func(path string) bool { return strings.HasSuffix(path, "_test.go") }) {
		file, err := parser.ParseFile(token.NewFileSet(), path, nil, parser.SkipObjectResolution)
		if err != nil {
			t.Fatal(err)
		}
		for node := range ast.Preorder(file) {
			call, _ := node.(*ast.CallExpr)
			if call == nil {
				continue
			}
			at, says := textArgument[nameOf(call.Fun)]
			if !says || at >= len(call.Args) {
				continue
			}
			if literal, ok := call.Args[at].(*ast.BasicLit); ok {
				format, _ := strconv.Unquote(literal.Value)
				text := strings.ReplaceAll(verb.ReplaceAllString(format, "7"), "%%", "%")
				checked++
				if got := Russian(text); english.MatchString(got) || got == text && twoWords.MatchString(text) {
					t.Errorf("%s: %s", path, format)
				}
			}
		}
	}
	if checked < 200 {
		t.Errorf("found only %d messages", checked)
	}
}

func nameOf(function ast.Expr) string {
	switch f := function.(type) {
	case *ast.SelectorExpr:
		return f.Sel.Name
	case *ast.Ident:
		return f.Name
	}
	return ""
}
