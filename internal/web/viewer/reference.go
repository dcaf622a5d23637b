package viewer

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/svrec/svrec/internal/record/merge"
)

const (
	maxParts = 16
	maxShift = 100 * 365 * 24 * 3600 // seconds; a relay's clock may be decades off
)

// reference names one record, or several to be merged.
type reference struct {
	IDs []string `json:"ids"`
	// Alone keeps describe from joining the other records of the same incident.
	Alone  bool      `json:"alone,omitempty"`
	Shifts []float64 `json:"shifts,omitempty"` // added to each record's clock
	// From and To count from the earliest trigger.
	From *float64 `json:"from,omitempty"`
	To   *float64 `json:"to,omitempty"`
	// Equipment and At, in seconds since 1970, pick one of several faults.
	Equipment string  `json:"equipment,omitempty"`
	At        float64 `json:"at,omitempty"`
	Ratios    ratios  `json:"ratios,omitzero"`
}

func (ref reference) plain() bool {
	return len(ref.IDs) == 1 && ref.Shifts == nil && ref.From == nil && ref.To == nil
}

func (ref reference) moment() time.Time { return time.UnixMilli(int64(ref.At * 1e3)) }

func (v *Viewer) partsOf(ref reference) ([]source, error) {
	if len(ref.IDs) == 0 || len(ref.IDs) > maxParts {
		return nil, fmt.Errorf("choose 1 to %d records", maxParts)
	}
	if ref.Shifts != nil && len(ref.Shifts) != len(ref.IDs) {
		return nil, errors.New("give a clock correction for each record, or for none")
	}
	if err := ref.Ratios.check(); err != nil {
		return nil, err
	}
	parts := make([]source, len(ref.IDs))
	for i, id := range ref.IDs {
		var err error
		parts[i], err = v.source(id)
		if err != nil {
			return nil, err
		}
	}
	return parts, nil
}

// located is where a reference's record lies.
type located struct {
	folder // of a merged record
	path   string
	notes  []string
}

func (v *Viewer) find(ctx context.Context, ref reference) (located, error) {
	parts, err := v.partsOf(ref)
	if err != nil {
		return located{}, err
	}
	for _, part := range parts {
		if v.options.OnRead != nil && !strings.HasPrefix(part.id, droppedPrefix) {
			v.options.OnRead(requestOf(ctx), part.name)
		}
	}
	if ref.plain() {
		return located{path: parts[0].path}, nil
	}
	key, _ := json.Marshal(reference{IDs: ref.IDs, Shifts: ref.Shifts, From: ref.From, To: ref.To})
	for _, part := range parts {
		version, err := versionOf(part.path)
		if err != nil {
			return located{}, err
		}
		key = append(key, version...)
	}
	return cached(v.disk, string(key), func() (located, int64, error) { return v.merge(ctx, ref, parts) })
}

func duration(seconds float64) time.Duration {
	return time.Duration(math.Round(min(max(seconds, -maxShift), maxShift)*1e6)) * time.Microsecond
}

func (v *Viewer) merge(ctx context.Context, ref reference, parts []source) (located, int64, error) {
	options := merge.Options{Encoding: v.options.Encoding, Shifts: make([]time.Duration, len(parts))}
	var paths []string
	var triggers []time.Time
	for i, part := range parts {
		config, err := v.peek(part)
		if err != nil {
			return located{}, 0, err
		}
		if ref.Shifts != nil {
			options.Shifts[i] = duration(ref.Shifts[i])
		}
		paths = append(paths, part.path)
		triggers = append(triggers, config.Trigger.Add(options.Shifts[i]))
	}
	earliest := slices.MinFunc(triggers, time.Time.Compare)
	if ref.From != nil {
		options.From = earliest.Add(duration(*ref.From))
	}
	if ref.To != nil {
		options.To = earliest.Add(duration(*ref.To))
	}
	dir, err := v.newFolder()
	if err != nil {
		return located{}, 0, err
	}
	result, err := merge.Run(ctx, paths, dir, options)
	if err != nil {
		folder(dir).remove()
		return located{}, 0, err
	}
	size := int64(folderCost)
	files, _ := os.ReadDir(dir)
	for _, file := range files {
		if info, err := file.Info(); err == nil {
			size += info.Size()
		}
	}
	return located{folder(dir), result.Path, result.Notes}, size, nil
}

func (v *Viewer) open(ctx context.Context, ref reference) (*record, error) {
	at, err := v.find(ctx, ref)
	if err != nil {
		return nil, err
	}
	version, err := versionOf(at.path)
	if err != nil {
		return nil, err
	}
	r, err := cached(v.memory, version, func() (*record, int64, error) { return v.readRecord(version, at) })
	if err != nil {
		return nil, err
	}
	return r.withRatios(ref.Ratios), nil
}
