package collect

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"path"
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/svrec/svrec/internal/analysis/profile"
	"github.com/svrec/svrec/internal/transfer/collect/source"
	"github.com/svrec/svrec/internal/wire/textenc"
)

// bundle is the files of one record, or one zip. The CFG, CFF or zip is first.
type bundle []source.File

func extension(name string) string { return strings.ToLower(path.Ext(name)) }

func stem(name string) string { return strings.TrimSuffix(name, path.Ext(name)) }

// bundles groups a listing, oldest first, and leaves out what belongs to no record.
func bundles(files []source.File) []bundle {
	companions := map[string][]source.File{}
	for _, file := range files {
		switch extension(file.Path) {
		case ".dat", ".hdr", ".inf", profile.Ext:
			key := strings.ToLower(stem(file.Path))
			companions[key] = append(companions[key], file)
		}
	}
	var all []bundle
	for _, file := range files {
		switch extension(file.Path) {
		case ".zip":
			all = append(all, bundle{file})
		case ".cfg", ".cff":
			all = append(all, withCompanions(file, companions[strings.ToLower(stem(file.Path))]))
		}
	}
	slices.SortFunc(all, func(a, b bundle) int {
		return cmp.Or(a[0].Modified.Compare(b[0].Modified), cmp.Compare(a[0].Path, b[0].Path))
	})
	return all
}

// withCompanions takes one file of each kind. Letter case tells them apart only where there is a choice.
func withCompanions(main source.File, candidates []source.File) bundle {
	kinds := []string{".dat", ".hdr", ".inf", profile.Ext}
	if extension(main.Path) == ".cff" {
		kinds = []string{profile.Ext}
	}
	b := bundle{main}
	for _, kind := range kinds {
		at := slices.IndexFunc(candidates, func(f source.File) bool { return extension(f.Path) == kind && stem(f.Path) == stem(main.Path) })
		if at < 0 {
			at = slices.IndexFunc(candidates, func(f source.File) bool { return extension(f.Path) == kind })
		}
		if at >= 0 {
			b = append(b, candidates[at])
		}
	}
	return b
}

func (b bundle) isZip() bool { return extension(b[0].Path) == ".zip" }

// isFinal tells a bundle that the device has vouched for as whole.
func (b bundle) isFinal() bool { return b[0].SHA256 != "" }

// stamp changes whenever the listing shows a change of the files.
func (b bundle) stamp() string {
	hash := sha256.New()
	for _, file := range b {
		fmt.Fprintf(hash, "%q %d %s %s\n", file.Path, file.Size, file.Modified.UTC().Format(time.RFC3339Nano), file.SHA256)
	}
	return fmt.Sprintf("%.16x", hash.Sum(nil))
}

func (b bundle) size() (size int64) {
	for _, file := range b {
		size += min(max(file.Size, 0), 1<<50)
	}
	return size
}

// digest is what a record is known by: its samples and their description, whatever its name.
func (b bundle) digest() string {
	sums := map[string]string{}
	for _, file := range b {
		sums[extension(file.Path)] = file.SHA256
	}
	return fmt.Sprintf("%x", sha256.Sum256([]byte(sums[".cfg"]+sums[".dat"]+sums[".cff"])))
}

// name is the device's name for the record, made fit for a file here.
func (b bundle) name() string {
	const maxBytes = 160
	name := strings.Map(func(r rune) rune {
		if unicode.IsControl(r) || strings.ContainsRune(`/\:*?"<>|`, r) {
			return '_'
		}
		return r
	}, textenc.Decode([]byte(stem(b[0].Name()))))
	name = strings.ToValidUTF8(name[:min(len(name), maxBytes)], "")
	return cmp.Or(strings.Trim(name, ". "), "record")
}
