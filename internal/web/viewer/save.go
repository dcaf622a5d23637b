package viewer

import (
	"context"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/svrec/svrec/comtrade/gost"
	"github.com/svrec/svrec/internal/record/convert"
)

// The layout is a private section of the INF, which docs/formats/layout.md describes.
const (
	layoutHeading = "svrec Layout"
	layoutVersion = 1
	layoutLine    = 76
)

// shape distinguishes a record from one that was merged or cut from it, to which the layout would not apply.
func (r *record) shape() string {
	return fmt.Sprintf("%dA %dD %d", len(r.Analogs), len(r.Statuses), len(r.times))
}

// savedLayout returns the layout in an INF, or nil.
func savedLayout(r *record, info *gost.Info) (json.RawMessage, error) {
	at := slices.IndexFunc(info.Private, func(s gost.Section) bool { return s.Heading == layoutHeading })
	if at < 0 {
		return nil, nil
	}
	section := info.Private[at]
	if section.Number("Format_Version") != layoutVersion {
		return nil, fmt.Errorf("the saved layout is of format %.20q, and this svrec reads format %d", section.Text("Format_Version"), layoutVersion)
	}
	if section.Text("Record") != r.shape() {
		return nil, nil
	}
	var encoded strings.Builder
	for _, entry := range section.Entries {
		if strings.HasPrefix(entry.Key, "Data_#") {
			encoded.WriteString(entry.Value)
		}
	}
	layout, err := base64.RawStdEncoding.DecodeString(encoded.String())
	if err != nil || !json.Valid(layout) {
		return nil, errors.New("the saved layout is damaged, and was left out")
	}
	return layout, nil
}

func (v *Viewer) hasLayout(ctx context.Context, ref reference) bool {
	r, err := v.open(ctx, ref)
	return err == nil && strings.Contains(r.info, "["+layoutHeading+"]")
}

// withLayout returns the record's INF with this layout in place of any other. The rest is kept as it is.
func withLayout(r *record, layout json.RawMessage) string {
	var inf strings.Builder
	skipping := false
	for line := range strings.Lines(r.info) {
		if strings.HasPrefix(line, "[") {
			skipping = strings.TrimSpace(line) == "["+layoutHeading+"]"
		}
		if !skipping {
			inf.WriteString(line)
		}
	}
	fmt.Fprintf(&inf, "\r\n[%s]\r\nFormat_Version=%d\r\nRecord=%s\r\n", layoutHeading, layoutVersion, r.shape())
	for i, part := range slices.Collect(slices.Chunk(base64.RawStdEncoding.AppendEncode(nil, layout), layoutLine)) {
		fmt.Fprintf(&inf, "Data_#%d=%s\r\n", i+1, part)
	}
	return inf.String()
}

type saveRequest struct {
	Record reference       `json:"record"`
	Layout json.RawMessage `json:"layout"`
}

// save sends the record as one CFF, with its samples unchanged and the layout in its INF.
func (v *Viewer) save(ctx context.Context, request saveRequest) (any, error) {
	r, err := v.open(ctx, request.Record)
	if err != nil {
		return nil, err
	}
	dir, err := v.newFolder()
	if err != nil {
		return nil, err
	}
	path, err := r.writeCFF(ctx, dir, withLayout(r, request.Layout))
	if err != nil {
		folder(dir).remove()
		return nil, err
	}
	return http.HandlerFunc(func(w http.ResponseWriter, asked *http.Request) {
		defer folder(dir).remove()
		w.Header().Set("Content-Type", "application/octet-stream")
		http.ServeFile(w, asked, path)
	}), nil
}

// writeCFF first writes separate files in dir, where the INF can be replaced.
func (r *record) writeCFF(ctx context.Context, dir, inf string) (string, error) {
	stem := filepath.Join(dir, "saved")
	if _, err := convert.Run(ctx, r.path, stem+".cfg", convert.Options{Revision: 2013, Encoding: r.encoding}); err != nil {
		return "", err
	}
	if err := os.WriteFile(stem+".inf", []byte(inf), 0o600); err != nil {
		return "", err
	}
	_, err := convert.Run(ctx, stem+".cfg", stem+".cff", convert.Options{Encoding: "utf-8"})
	return stem + ".cff", err
}
