package docs

import (
	"io/fs"
	"os"
	"os/exec"
	"path"
	"path/filepath"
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
	testName    = regexp.MustCompile(`\b(Test|Benchmark)[A-Z]\w+`)
	pagePath    = regexp.MustCompile(`\bdocs/[\w./-]+\.md`)
)

func TestEveryLinkResolvesAndEveryPageIsLinked(t *testing.T) {
	linked := followLinks(t, project, append(filesBelow(t, project, "docs", ".md"), "README.md"))
	for _, file := range filesBelow(t, project, "docs", ".md", ".png") {
		if !linked[file] {
			t.Errorf("no page links to %s", file)
		}
	}
}

func TestEveryLinkOfTheInstalledManualResolves(t *testing.T) {
	root := t.TempDir()
	stage := exec.CommandContext(t.Context(), testkit.Tool(t, "sh"), testkit.Project("packaging", "stage.sh"), "true", os.DevNull, root, "/usr")
	if out, err := stage.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	installed := os.DirFS(filepath.Join(root, "usr", "share", "doc", "svrec"))
	followLinks(t, installed, filesBelow(t, installed, ".", ".md"))
}

// followLinks fails on a link that leads nowhere, and returns the files that are linked.
func followLinks(t *testing.T, tree fs.FS, pages []string) map[string]bool {
	t.Helper()
	linked := map[string]bool{}
	for _, page := range pages {
		for _, match := range link.FindAllStringSubmatch(prose(t, tree, page), -1) {
			name, anchor, _ := strings.Cut(match[1], "#")
			target := page
			if name != "" {
				target = path.Join(path.Dir(page), name)
				linked[target] = true
			}
			if _, err := fs.Stat(tree, target); err != nil {
				t.Errorf("%s links to %s, which does not exist", page, match[1])
			} else if anchor != "" && !slices.Contains(anchors(t, tree, target), anchor) {
				t.Errorf("%s links to %s, which has no such heading", page, match[1])
			}
		}
	}
	return linked
}

func TestEveryTestThatAPageNamesExists(t *testing.T) {
	declared := map[string]bool{}
	for _, file := range filesBelow(t, project, ".", ".go") {
		for _, name := range testName.FindAllString(read(t, project, file), -1) {
			declared[name] = true
		}
	}
	for _, page := range filesBelow(t, project, "docs", ".md") {
		for _, name := range testName.FindAllString(read(t, project, page), -1) {
			if !declared[name] {
				t.Errorf("%s names %s, which does not exist", page, name)
			}
		}
	}
}

func TestEveryPageThatTheSourceNamesExists(t *testing.T) {
	for _, file := range filesBelow(t, project, ".", ".go", ".ts", ".sh", ".yaml", ".yml", ".json", ".service") {
		for _, page := range pagePath.FindAllString(read(t, project, file), -1) {
			if _, err := fs.Stat(project, page); err != nil {
				t.Errorf("%s names %s, which does not exist", file, page)
			}
		}
	}
}

// anchors are a page's headings as GitHub names them.
func anchors(t *testing.T, tree fs.FS, page string) (names []string) {
	t.Helper()
	for _, match := range heading.FindAllStringSubmatch(prose(t, tree, page), -1) {
		words := punctuation.ReplaceAllString(strings.ToLower(match[1]), "")
		names = append(names, strings.ReplaceAll(words, " ", "-"))
	}
	return names
}

func prose(t *testing.T, tree fs.FS, page string) string {
	t.Helper()
	return codeBlock.ReplaceAllString(read(t, tree, page), "")
}

func read(t *testing.T, tree fs.FS, name string) string {
	t.Helper()
	text, err := fs.ReadFile(tree, name)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func filesBelow(t *testing.T, tree fs.FS, folder string, extensions ...string) (files []string) {
	t.Helper()
	err := fs.WalkDir(tree, folder, func(name string, _ fs.DirEntry, err error) error {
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
