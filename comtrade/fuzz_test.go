package comtrade

import (
	"bytes"
	"io"
	"math"
	"testing"
)

// checkReadable holds whatever the reader accepts to its promises.
func checkReadable(t *testing.T, reader *Reader) {
	record, err := reader.ReadAll(nil)
	if err != nil {
		return
	}
	for i, now := range record.Time {
		if math.IsNaN(now*0) || i == 0 && now != 0 || i > 0 && now < record.Time[i-1] {
			t.Fatalf("sample %d is at %v in %v", i, now, record.Time)
		}
	}
	text, err := record.MarshalText()
	if err != nil {
		t.Fatal(err)
	}
	again, err := NewReader(text, io.MultiReader(), Options{Encoding: "utf-8"})
	if err != nil || len(again.Analogs) != len(record.Analogs) || len(again.Statuses) != len(record.Statuses) {
		t.Fatalf("its CFG does not read back: %v\n%s", err, text)
	}
}

func FuzzReader(f *testing.F) {
	f.Add([]byte(cfgText(1999, "ASCII")), []byte("1,0,5,6,1\r\n2,1000,7,99999,0\r\n\x1a"))
	f.Add([]byte(cfgText(1991, "BINARY")), []byte("\x01\x00\x00\x00\x00\x00\x00\x00\xff\xff\x00\x80\x01\x00"))
	f.Add([]byte(cfgText(2013, "FLOAT32", "1\r\n1000,3", "0\r\n0,3")), bytes.Repeat([]byte{1, 0, 0, 0, 9, 9}, 9))
	f.Add([]byte(cfgText(2013, "ASCII", "1\r\n1000,3", "2\r\n1000,1\r\n50,3")), []byte("1,0,1.5,\n,1\n2,7,1e3,,\n3,,1,1,1"))
	f.Fuzz(func(t *testing.T, cfg, dat []byte) {
		if reader, err := NewReader(cfg, bytes.NewReader(dat), Options{}); err == nil {
			checkReadable(t, reader)
		}
	})
}

func FuzzCFF(f *testing.F) {
	f.Add(append(cffHead([]byte(cfgText(2013, "ASCII")), []byte("[Public x]"), []byte("note"), ASCII, 0), "1,0,5,6,1\r\n"...))
	f.Add(append(cffHead([]byte(cfgText(2013, "BINARY32")), nil, nil, Binary32, 18), bytes.Repeat([]byte{1}, 18)...))
	f.Fuzz(func(t *testing.T, cff []byte) {
		if reader, err := NewCFFReader(bytes.NewReader(cff), Options{}); err == nil {
			checkReadable(t, reader)
		}
	})
}
