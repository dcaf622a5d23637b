package mms

import (
	"bytes"
	"fmt"
	"testing"
	"time"

	"github.com/svrec/svrec/internal/mms/asn"
	"github.com/svrec/svrec/internal/mms/mmstest"
	"github.com/svrec/svrec/internal/mms/pdu"
)

const seventh = "/COMTRADE/SVREC_000007_20260301_123005"

func TestListing(t *testing.T) {
	f := start(t)
	c := f.dialSmall()
	list, err := c.List("/COMTRADE/")
	equal(t, "an empty store", []any{len(list), err}, []any{0, nil})

	var want []string
	for number := int64(1); number < 200; number += 2 {
		f.shelf.add(number, 1000)
		for _, extension := range []string{"cfg", "dat", "hdr", "inf"} {
			want = append(want, fmt.Sprintf("/COMTRADE/SVREC_%06d_20260301_123005.%s", number, extension))
		}
	}
	for _, folder := range []string{"", "/", "COMTRADE", "/COMTRADE/", `\comtrade\`, "/LD/SVRECLD0/COMTRADE", "*", "/COMTRADE/*.*"} {
		list, err := c.List(folder)
		var names []string
		for _, file := range list {
			names = append(names, file.Name)
		}
		equal(t, folder, []any{names, err}, []any{want, nil})
	}
	list, _ = c.List("COMTRADE/*.CFG")
	equal(t, "files that match a pattern", len(list), 100)
	list, _ = c.List(seventh + ".dat")
	equal(t, "one file", list, []pdu.File{{Name: seventh + ".dat", Size: 1000, Modified: triggered.Add(time.Second)}})
}

func TestDownloadIsWholeAndAudited(t *testing.T) {
	for _, maxPDU := range []int{512, 65000} {
		block := int64(maxPDU - pdu.ResponseOverhead - pdu.FileReadOverhead)
		for _, size := range []int64{0, 1, block - 1, block, block + 1, 3 * block} {
			f := start(t)
			f.shelf.add(7, size)
			got, err := mmstest.Dial(t, f.address, mmstest.Options{MaxPDU: maxPDU}).Download(seventh + ".dat")
			if err != nil || !bytes.Equal(got, content(size)) {
				t.Errorf("%d bytes in PDUs of %d: got %d, %v", size, maxPDU, len(got), err)
			}
			equal(t, "audit", f.audited(), []Action{{Kind: "download", Address: "127.0.0.1", Object: seventh + ".dat", Stored: fmt.Sprint(size)}})
		}
	}
}

func TestListedFolderMayStandBeforeTheWholePath(t *testing.T) {
	f := start(t)
	f.shelf.add(7, 10)
	c := f.dial()
	for _, folder := range []string{"/", "/COMTRADE/", "COMTRADE", `\comtrade\`, "/LD/SVRECLD0/COMTRADE/"} {
		got, err := c.Download(folder + seventh + ".dat")
		equal(t, folder, []any{got, err}, []any{content(10), nil})
	}
}

func TestDownloadResumes(t *testing.T) {
	f := start(t)
	f.shelf.add(7, 5000)
	c := f.dialSmall()
	handle, _ := c.Open("svrec_000007_20260301_123005.DAT", 4000)
	got, err := c.ReadAll(handle)
	equal(t, "the rest", []any{got, err}, []any{content(5000)[4000:], nil})
	_, err = c.ReadAll(handle)
	equal(t, "a closed handle", err, pdu.ErrFile)
	_, err = c.Open(seventh+".dat", 5001)
	equal(t, "past the end", err, pdu.ErrFilePosition)
}

func TestShortFileIsAnErrorNotAPart(t *testing.T) {
	f := start(t)
	f.shelf.add(7, 5000)
	f.shelf.truncate = 1
	_, err := f.dialSmall().Download(seventh + ".dat")
	equal(t, "error", err, pdu.ErrFile)
	equal(t, "audit", f.audited()[1].Refusal, "cannot be read: unexpected EOF")
}

func TestOnlyRecordsCanBeNamed(t *testing.T) {
	f := start(t)
	f.shelf.add(7, 10)
	c := f.dial()
	for _, name := range []string{
		"../svrec.yaml", "/COMTRADE/../../users.db", "/other" + seventh + ".dat", seventh + ".exe", seventh + ".dat\x00",
		"SVREC_000006_20260301_123005.dat", "SVREC_000007_20250301_123005.dat", "X_99999999999999999999_20260301_123005.dat",
	} {
		_, openErr := c.Open(name, 0)
		_, listErr := c.List(name)
		equal(t, name, []error{openErr, listErr}, []error{pdu.ErrNoFile, pdu.ErrNoFile})
	}
}

func TestRecordsAreReadOnly(t *testing.T) {
	f := start(t)
	f.shelf.add(7, 10)
	c, name := f.dial(), seventh+".dat"
	for i, service := range [][]byte{
		mmstest.FileName(0xbf4c, name),
		asn.Encode(0xbf4b, mmstest.FileName(0xa0, name), mmstest.FileName(0xa1, "x")),
		asn.Encode(0xbf2e, mmstest.FileName(0xa1, "x"), mmstest.FileName(0xa2, name)),
	} {
		_, err := c.Call(service)
		equal(t, "error", err, pdu.ErrFileDenied)
		equal(t, "audit", f.audited()[i], Action{Kind: "change_file", Address: "127.0.0.1", Object: name, Refusal: "records are read-only"})
	}
}

func TestOpenFilesAreLimitedAndClosedWithTheConnection(t *testing.T) {
	f := start(t)
	f.shelf.add(7, 10)
	c := f.dial()
	for range maxOpenFiles {
		_, err := c.Open(seventh+".dat", 0)
		equal(t, "error", err, nil)
	}
	_, err := c.Open(seventh+".dat", 0)
	equal(t, "one too many", err, pdu.ErrResources)
	_, err = f.dial().Download(seventh + ".dat")
	equal(t, "another client", err, nil)
	c.Conclude()
	equal(t, "open files", f.shelf.openFiles(), 0)
}
