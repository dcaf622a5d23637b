package viewer

import (
	"fmt"
	"io"
	"os"
	"strings"
	"testing"
)

// BenchmarkLargeRecord has 1,600 analog channels for 10 s at 4000/s. ReadDAT is the yardstick for the others.
func BenchmarkLargeRecord(b *testing.B) {
	path := writeRecord(b, epoch, 200, 10*rate)
	picture := func(c client, signals int, from, to float64) {
		request := object{"record": ref(path), "mode": "instant", "from": from, "to": to, "columns": 1500}
		var names []string
		for channel := range signals {
			names = append(names, fmt.Sprint("A", channel+1))
		}
		request["signals"] = names
		c.call("traces", request, nil)
	}
	b.Run("ReadDAT", func(b *testing.B) {
		for b.Loop() {
			file, err := os.Open(strings.TrimSuffix(path, "cfg") + "dat")
			if err != nil {
				b.Fatal(err)
			}
			_, _ = io.Copy(io.Discard, file)
			file.Close()
		}
	})
	b.Run("FirstPicture", func(b *testing.B) {
		for b.Loop() {
			c := serve(b, path)
			c.call("describe", object{"record": ref(path), "hurry": true}, nil)
			picture(c, 8, -0.2, 0.3)
		}
	})
	b.Run("Analysed", func(b *testing.B) {
		for b.Loop() {
			c := serve(b, path)
			if c.describe(ref(path)).Fault == nil {
				b.Fatal("no fault")
			}
			picture(c, 8, -0.2, 0.3)
		}
	})
	b.Run("Pan", func(b *testing.B) {
		c, from := serve(b, path), 0.0
		picture(c, 32, 0, 1)
		for b.Loop() {
			from += 0.0001
			picture(c, 32, from, from+9)
		}
	})
}
