package advice

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/svrec/svrec/message"
)

var update = flag.Bool("update", false, "write the tables of the guides to alarms anew")

func read(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

var (
	// A problem of the bus is added with its check and its code. Any other is reported under its check.
	busProblem   = regexp.MustCompile(`\.add\("(\w+)", message\.New\("(\w+)"`)
	criterion    = regexp.MustCompile(`message\.New\("(criterion_\w+)"`)
	serviceCheck = regexp.MustCompile(`(?:problems\[|alarms\.Report\(|Check += |Message\{)"(\w+)"`)
	partName     = regexp.MustCompile(`Part\{Name: "(\w+)"`)
	partCheck    = regexp.MustCompile(`(?:\bh|\bhost|\bp|Host)\.Report\b(?:\("([\w/]+)"(?:, message\.New\("(\w+)")?)?`)
)

// raised finds the alarms in the service's source, each as its check, and perhaps its message's code and criterion.
func raised(t *testing.T) (alarms [][3]string) {
	paths, err := filepath.Glob("../*.go")
	if err != nil {
		t.Fatal(err)
	}
	part := "" // part_mms_goose.go follows part_mms.go, and belongs to its part
	for _, path := range slices.DeleteFunc(paths, func(path string) bool { return strings.HasSuffix(path, "_test.go") }) {
		source := read(t, path)
		if found := partName.FindStringSubmatch(source); found != nil {
			part = found[1]
		}
		for _, found := range busProblem.FindAllStringSubmatch(source, -1) {
			alarms = append(alarms, [3]string{found[1], found[2]})
		}
		for _, found := range criterion.FindAllStringSubmatch(source, -1) {
			alarms = append(alarms, [3]string{"publishers", "alarm_publisher_fails", found[1]})
		}
		for _, found := range serviceCheck.FindAllStringSubmatch(source, -1) {
			alarms = append(alarms, [3]string{found[1]})
		}
		for _, found := range partCheck.FindAllStringSubmatch(source, -1) {
			alarms = append(alarms, [3]string{part + "/" + found[1], found[2]})
		}
	}
	return alarms
}

func TestEveryAlarmHasAKindAndEveryKindAnAlarm(t *testing.T) {
	met := map[Kind]bool{}
	for _, alarm := range raised(t) {
		kind, known := Of(alarm[0], message.Code(alarm[1]), message.Code(alarm[2]))
		met[kind] = true
		if !known {
			t.Errorf("%v has no cause and action: add them to Kinds and to message/catalogue_advice.go", alarm)
		} else if kind.Check != alarm[0] && !strings.Contains(kind.Check, "/") {
			t.Errorf("%v is listed under the check %s", alarm, kind.Check)
		}
	}
	for _, kind := range Kinds {
		if !met[kind] {
			t.Errorf("nothing raises %s", kind.Name)
		}
	}
}

func TestKindsAreWordedAndTheCriticalComeFirst(t *testing.T) {
	catalogue := message.Catalogue()
	for i, kind := range Kinds {
		title, cause, action := message.Advice(kind.Name)
		for _, m := range []message.Message{title, cause, action} {
			if _, worded := catalogue[m.Code()]; !worded {
				t.Errorf("the catalogue lacks %s", m.Code())
			}
		}
		if i > 0 && Critical(kind.Check) && !Critical(Kinds[i-1].Check) {
			t.Errorf("%s is critical, and follows one that is not", kind.Name)
		}
	}
}

// A guide has two tables: the critical alarms, and the others.
var tableRows = regexp.MustCompile(`(?m)^\|---.*\n(?:\|.*\n)*`)

func TestTheGuidesHaveEveryAlarm(t *testing.T) {
	for language, name := range map[string]string{message.English: "alarms.md", message.Russian: "alarms.ru.md"} {
		path := filepath.Join("../../../docs/guides", name)
		guide := read(t, path)
		tables := 0
		want := tableRows.ReplaceAllStringFunc(guide, func(string) string {
			tables++
			rows := []string{"|---|---|---|---|\n"}
			for _, k := range Kinds {
				if Critical(k.Check) == (tables == 1) {
					title, cause, action := message.Advice(k.Name)
					rows = append(rows, fmt.Sprintf("| %s | `%s` | %s | %s |\n", title.In(language), k.Check, cause.In(language), action.In(language)))
				}
			}
			return strings.Join(rows, "")
		})
		switch {
		case tables != 2:
			t.Errorf("%s has %d tables, not 2", name, tables)
		case *update:
			if err := os.WriteFile(path, []byte(want), 0o644); err != nil {
				t.Fatal(err)
			}
		case guide != want:
			t.Errorf("%s differs from the catalogue: run go test ./internal/service/advice -update", name)
		}
	}
}
