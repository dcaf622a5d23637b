package main

import (
	"cmp"
	"os"
	"strings"

	"github.com/svrec/svrec/internal/phrasebook"
)

// inLocale puts an error or a warning into Russian where the terminal's locale is that.
func inLocale(text string) string {
	if strings.HasPrefix(cmp.Or(os.Getenv("LC_ALL"), os.Getenv("LC_MESSAGES"), os.Getenv("LANG")), "ru") {
		return phrasebook.Russian(text)
	}
	return text
}
