// Files writes a small switchyard into a folder for the browser tests: its SCD, and its bus in steady load,
// to which a test appends its own steps.
package main

import (
	"log"
	"os"
	"path/filepath"

	"github.com/svrec/svrec/internal/testkit/switchyard"
)

const bays = 3

func main() {
	if len(os.Args) != 2 {
		log.Fatal("usage: files FOLDER")
	}
	for name, text := range map[string]string{"switchyard.scd": switchyard.SCD(bays), "switchyard.yaml": switchyard.Scenario(bays, true, "")} {
		if err := os.WriteFile(filepath.Join(os.Args[1], name), []byte(text), 0o600); err != nil {
			log.Fatal(err)
		}
	}
}
