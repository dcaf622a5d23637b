package docs

import (
	"io/fs"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/svrec/svrec/internal/testkit"
)

var (
	project = os.DirFS(testkit.Project())

	codeBlock   = regexp.MustCompile("(?ms)^```.*?^```")
	link        = regexp.MustCompile(`\]\(([^):\s]+)\)`) // an address with a scheme has a colon
	heading     = regexp.MustCompile(`(?m)^#+ (.+)$`)
	punctuation = regexp.MustCompile(`[^\pL\pN _-]`)
	pagePath    = regexp.MustCompile(`\bdocs/[\w./-]+\.md`)
)

func TestEveryLinkResolvesAndEveryPageIsLinked(t *testing.T) {
	linked := map[string]bool{}
	for _, page := range append(filesBelow(t, "docs", ".md"), "README.md") {
		for _, match := range link.FindAllStringSubmatch(prose(t, page), -1) {
			name, anchor, _ := strings.Cut(match[1], "#")
			target := page
			if name != "" {
				target = path.Join(path.Dir(page), name)
				linked[target] = true
			}
			if _, err := fs.Stat(project, target); err != nil {
				t.Errorf("%s links to %s, which does not exist", page, match[1])
			} else if anchor != "" && !slices.Contains(anchors(t, target), anchor) {
				t.Errorf("%s links to %s, which has no such heading", page, match[1])
			}
		}
	}
	for _, file := range filesBelow(t, "docs", ".md", ".png") {
		if !linked[file] {
			t.Errorf("no page links to %s", file)
		}
	}
}

func TestEveryPageThatTheSourceNamesExists(t *testing.T) {
	for _, file := range filesBelow(t, ".", ".go", ".ts", ".sh", ".yaml") {
		for _, page := range pagePath.FindAllString(read(t, file), -1) {
			if _, err := fs.Stat(project, page); err != nil {
				t.Errorf("%s names %s, which does not exist", file, page)
			}
		}
	}
}

// anchors are a page's headings as GitHub names them.
func anchors(t *testing.T, page string) (names []string) {
	t.Helper()
	for _, match := range heading.FindAllStringSubmatch(prose(t, page), -1) {
		words := punctuation.ReplaceAllString(strings.ToLower(match[1]), "")
		names = append(names, strings.ReplaceAll(words, " ", "-"))
	}
	return names
}

func prose(t *testing.T, page string) string {
	t.Helper()
	return codeBlock.ReplaceAllString(read(t, page), "")
}

func read(t *testing.T, name string) string {
	t.Helper()
	text, err := fs.ReadFile(project, name)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func filesBelow(t *testing.T, folder string, extensions ...string) (files []string) {
	t.Helper()
	err := fs.WalkDir(project, folder, func(name string, _ fs.DirEntry, err error) error {
		if path.Base(name) == "node_modules" {
			return fs.SkipDir
		}
		if slices.Contains(extensions, path.Ext(name)) {
			files = append(files, name)
		}
		return err
	})
	if err != nil || len(files) == 0 {
		t.Fatalf("%d files below %s: %v", len(files), folder, err)
	}
	return files
}
