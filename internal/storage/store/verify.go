package store

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"slices"

	"github.com/svrec/svrec/internal/platform/durable"
	"github.com/svrec/svrec/internal/storage/datadir"
)

// Verdict is what Verify found.
type Verdict struct {
	Records  int      `json:"records"`
	Bytes    int64    `json:"bytes"`
	Problems []string `json:"problems"`
}

// Verify compares every record with its checksums. It needs no index and changes nothing, so the service may run.
func Verify(ctx context.Context, dir datadir.Dir) (Verdict, error) {
	verdict := Verdict{Problems: []string{}}
	found, err := listFolders(dir)
	if errors.Is(err, fs.ErrNotExist) && !durable.Exists(dir.Path(recordsFolder)) && !durable.Exists(dir.Path(manifestsFolder)) {
		return verdict, nil // the service has not run yet
	}
	if err != nil {
		return verdict, err
	}
	for _, id := range slices.Sorted(maps.Keys(found.manifests)) {
		if err := ctx.Err(); err != nil {
			return verdict, err
		}
		path := dir.Path(manifestsFolder, id+manifestExt)
		r, err := readManifest(path)
		problems := []error{err}
		for _, file := range r.Files {
			found.claim(file.Name)
			problems = append(problems, check(dir, file))
		}
		if !durable.Exists(path) {
			continue // retired meanwhile
		}
		verdict.Records++
		verdict.Bytes += r.Size
		for _, problem := range problems {
			if problem != nil {
				verdict.Problems = append(verdict.Problems, problem.Error())
			}
		}
	}
	claimMoving(dir, found)
	for _, name := range found.strays() {
		if durable.Exists(dir.Path(recordsFolder, name)) {
			verdict.Problems = append(verdict.Problems, fmt.Sprintf("%q has no checksum: no manifest names it", name))
		}
	}
	return verdict, nil
}

// claimMoving claims the files of records that were on their way in or out during the listing.
func claimMoving(dir datadir.Dir, found listing) {
	claim := func(path string) {
		r, _ := readManifest(path)
		for _, file := range r.Files {
			found.claim(file.Name)
		}
	}
	held, _ := names(dir.Path(publishingFolder))
	for _, name := range held {
		claim(dir.Path(publishingFolder, name, stagedManifest))
	}
	entries, _ := names(dir.Path(manifestsFolder))
	for _, name := range entries {
		if id := stem(name); name == id+retiredExt || name == id+manifestExt && !hasKey(found.manifests, id) {
			claim(dir.Path(manifestsFolder, name))
		}
	}
}

func check(dir datadir.Dir, want File) error {
	content, err := openRegular(dir.Path(recordsFolder), want.Name)
	if errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("%s is missing", want.Name)
	}
	if err != nil {
		return err
	}
	defer content.Close()
	got, err := Measure(want.Name, content)
	if err != nil {
		return err
	}
	return want.Compare(got)
}

// Compare says how got differs from what was stored.
func (f File) Compare(got File) error {
	switch {
	case got.Size != f.Size:
		return fmt.Errorf("%s has %d bytes, and was stored with %d", f.Name, got.Size, f.Size)
	case got.SHA256 != f.SHA256:
		return fmt.Errorf("%s differs from its checksum", f.Name)
	}
	return nil
}
