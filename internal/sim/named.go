package sim

import (
	"embed"
	"io/fs"
	"strings"

	"github.com/svrec/svrec/internal/config/strictyaml"
)

//go:embed scenarios/*.yaml
var shipped embed.FS

// Names lists the scenarios that come with svrec.
func Names() []string {
	files, _ := fs.ReadDir(shipped, "scenarios") // which is embedded
	names := make([]string, len(files))
	for i, file := range files {
		names[i] = strings.TrimSuffix(file.Name(), ".yaml")
	}
	return names
}

// Text returns the file of a scenario that comes with svrec.
func Text(name string) ([]byte, error) {
	name, err := strictyaml.Choose(name, Names()...)
	if err != nil {
		return nil, err
	}
	return shipped.ReadFile("scenarios/" + name + ".yaml")
}

// Named returns a scenario that comes with svrec.
func Named(name string) (*Scenario, error) {
	text, err := Text(name)
	if err != nil {
		return nil, err
	}
	return Parse(name, text)
}
