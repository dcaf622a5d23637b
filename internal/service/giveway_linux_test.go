package service

import (
	"bytes"
	"fmt"
	"io"
	"io/fs"
	"mime/multipart"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/svrec/svrec/internal/auth"
	"github.com/svrec/svrec/internal/pdc"
	"github.com/svrec/svrec/internal/platform/durable"
	"github.com/svrec/svrec/internal/storage/store"
)

const uploadRoute = "POST /api/v1/viewer/records"

func webRig(t *testing.T, settings string) *rig {
	web := allParts[slices.IndexFunc(allParts, func(p Part) bool { return p.Name == "web" })]
	r := newRig(t, withCapture+settings, web)
	r.addUsers(auth.Viewer)
	return r
}

// uploadOf is a record's files as a browser sends them, with a header file of a size.
func (r *rig) uploadOf(record store.Record, padding int) (body, contentType string) {
	var form bytes.Buffer
	w := multipart.NewWriter(&form)
	stem := strings.TrimSuffix(r.store.Path(record), ".cfg")
	for _, extension := range []string{".cfg", ".dat", ".hdr"} {
		content, err := os.ReadFile(stem + extension)
		noError(r.t, err)
		if extension == ".hdr" {
			content = bytes.Repeat([]byte{' '}, padding)
		}
		part, _ := w.CreateFormFile("files", "x"+extension)
		_, _ = part.Write(content)
	}
	noError(r.t, w.Close())
	return form.String(), w.FormDataContentType()
}

func (r *rig) uploadedBytes() (size int64) {
	_ = filepath.WalkDir(r.Dir.Path("viewer"), func(_ string, entry fs.DirEntry, err error) error {
		if err == nil && entry.Type().IsRegular() {
			if info, err := entry.Info(); err == nil {
				size += info.Size()
			}
		}
		return nil
	})
	return size
}

// stallUpload sends the beginning of a form, and no more until the test ends.
func (r *rig) stallUpload(beginning, contentType string) {
	pipe, sender := io.Pipe()
	r.t.Cleanup(func() { sender.Close() })
	request, err := http.NewRequest(http.MethodPost, "http://"+r.address()+"/api/v1/viewer/records", pipe)
	noError(r.t, err)
	request.SetBasicAuth("viewer", testPassword)
	request.Header.Set("Content-Type", contentType)
	go func() {
		if response, err := r.client.Do(request); err == nil {
			response.Body.Close()
		}
	}()
	_, err = io.WriteString(sender, beginning)
	noError(r.t, err)
}

func TestAnUploadIsRefusedBelowTheFloor(t *testing.T) {
	t.Parallel()
	r := webRig(t, "storage: {min_free: 1000TB}\n")
	body, contentType := r.uploadOf(r.record(), 10)
	r.expect(http.StatusInsufficientStorage, "no room", "viewer", uploadRoute, body, "Content-Type", contentType)
	if size := r.uploadedBytes(); size > 0 {
		t.Errorf("it left %d bytes", size)
	}
}

func TestUploadsAndEvidenceGiveWay(t *testing.T) {
	t.Parallel()
	r := webRig(t, "storage: {min_free: 1kB}\n")
	record := r.record()
	body, contentType := r.uploadOf(record, 10)
	r.expect(http.StatusOK, "dropped-", "viewer", uploadRoute, body, "Content-Type", contentType)
	folder, err := r.Dir.Folder("evidence")
	noError(t, err)
	var frames []string
	for day := 1; day <= 2; day++ {
		frames = append(frames, filepath.Join(folder, fmt.Sprintf("2026010%dT000000.000Z-record.pcapng", day)))
		noError(t, os.WriteFile(frames[day-1], nil, 0o600))
	}

	// One upload stalls in the middle of its last file, and one after it.
	const padding = 1 << 20
	body, contentType = r.uploadOf(record, padding)
	r.stallUpload(body[:len(body)-padding/2], contentType)
	r.eventually("arriving", func() bool { return r.uploadedBytes() > padding/4 })
	before := r.uploadedBytes()
	r.stallUpload(strings.TrimSuffix(body, "--\r\n")+"\r\nContent-", contentType)
	r.eventually("arrived", func() bool { return r.uploadedBytes() > before+padding })

	r.giveWay(func() int64 {
		if durable.Exists(frames[0]) {
			return 1
		}
		return 0
	})
	if r.uploadedBytes() > 0 || durable.Exists(frames[0]) || !durable.Exists(frames[1]) {
		t.Errorf("uploads still hold %d bytes, or other evidence than the oldest went", r.uploadedBytes())
	}
}

func TestPhasorsGiveWay(t *testing.T) {
	t.Parallel()
	const settings = withCapture + "pdc: {idcode: 1, inputs: [{name: pmu, address: '127.0.0.1:1', idcode: 2}], archive: {min_free: %s}}\n"
	part := allParts[slices.IndexFunc(allParts, func(p Part) bool { return p.Name == "pdc" })]
	r := newRig(t, fmt.Sprintf(settings, "1kB"), part)
	hour := filepath.Join(pdc.ArchiveDir(r.Dir.Path()), "pmu", "20260101T00-0000000000000001.pda")
	r.down()
	noError(t, os.MkdirAll(filepath.Dir(hour), 0o750))
	noError(t, os.WriteFile(hour, []byte("phasors"), 0o600))
	noError(t, r.up())

	r.giveWay(func() int64 { return 0 })
	if !durable.Exists(hour) {
		t.Fatal("phasors went while there was room")
	}
	// A higher floor stands for a disk that has filled since the archive last looked.
	r.writeSettings(fmt.Sprintf(settings, "1000TB"))
	noError(t, r.Reload())
	r.giveWay(func() int64 { return 1 })
	if durable.Exists(hour) {
		t.Error("phasors stay while a record would go")
	}
}
