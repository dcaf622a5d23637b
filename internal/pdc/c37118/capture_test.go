package c37118_test

import (
	"bytes"
	"encoding/hex"
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/svrec/svrec/internal/pdc/c37118"
	"github.com/svrec/svrec/internal/pdc/pdctest"
	"github.com/svrec/svrec/internal/testkit"
)

// tsharkValue finds the fields of a data frame in tshark's text.
var tsharkValue = regexp.MustCompile(`(?m)Stream source ID\): (\d+)$|SOC time stamp: (.*)\.0+ UTC|\(raw\): (\d+)$|` +
	`Phasor #\d+: "(.*?) *", +(\S+)[VA] ∠ *(\S+)° alt +(\S+?)\+j *(\S+)[VA]$|actual frequency: (\S+)Hz|of frequency: (\S+)Hz/s|word #\d+: 0x(\w+)$`)

func TestPublicCapturesDecodeToTsharksValues(t *testing.T) {
	for name, frames := range map[string]int{"1PMU_TCP.pcap": 252, "1PMU_UDP.pcap": 356, "2PMUsInSync_TCP.pcap": 3002} {
		t.Run(name, func(t *testing.T) {
			path := testkit.Shared(t, "c37118", name)
			var theirs []string
			for frame := range strings.SplitSeq(testkit.Tshark(t, "-r", path, "-O", "synphasor"), "Synchrophasor Protocol, ") {
				if strings.HasPrefix(frame, "Data Frame") {
					theirs = append(theirs, frame)
				}
			}
			ours := decodeCapture(t, path)
			if len(ours) != frames || len(theirs) != frames {
				t.Fatalf("we read %d data frames and tshark %d, want %d", len(ours), len(theirs), frames)
			}
			for i := range ours {
				compare(t, ours[i], theirs[i])
			}
		})
	}
}

// decodeCapture returns each data frame's fields in tshark's order. Every frame must also encode to its own bytes.
func decodeCapture(t *testing.T, path string) (all [][]any) {
	splitters, configs := map[string]*c37118.Splitter{}, map[uint16]*c37118.Config{}
	payloads := testkit.Tshark(t, "-r", path, "-Y", "synphasor && !icmp", "-T", "fields",
		"-e", "ip.src", "-e", "ip.dst", "-e", "tcp.payload", "-e", "udp.payload")
	for line := range strings.Lines(payloads) {
		fields := strings.Fields(line)
		data, err := hex.DecodeString(fields[2])
		pdctest.Must(t, err)
		way := fields[0] + ">" + fields[1]
		if splitters[way] == nil {
			splitters[way] = &c37118.Splitter{}
		}
		splitters[way].Feed(data)
		for frame, err := splitters[way].Next(); !errors.Is(err, c37118.ErrIncomplete); frame, err = splitters[way].Next() {
			pdctest.Must(t, err)
			switch frame.Kind {
			case c37118.Config2:
				configs[frame.IDCode], err = new(c37118.ConfigReader).Read(frame)
				pdctest.Must(t, err)
			case c37118.Data:
				all = append(all, fieldsOf(t, frame, configs[frame.IDCode]))
			}
		}
	}
	return all
}

func fieldsOf(t *testing.T, frame c37118.Frame, config *c37118.Config) []any {
	at := time.Unix(int64(frame.SOC), 0).UTC().Format("Jan _2, 2006 15:04:05")
	fields := []any{float64(frame.IDCode), at, float64(frame.Fraction)}
	var again []byte
	for i, v := range pdctest.Decode(config, frame.Body) {
		for n, phasor := range v.Phasors {
			magnitude, angle := phasor.Parts(true)
			fields = append(fields, config.PMUs[i].Phasors[n].Name, magnitude, angle*180/math.Pi, real(phasor.Complex()), imag(phasor.Complex()))
		}
		fields = append(fields, v.Frequency, v.ROCOF)
		for _, word := range v.Digitals {
			fields = append(fields, fmt.Sprintf("%04x", word))
		}
		again, _ = config.PMUs[i].Append(again, &v)
	}
	if !bytes.Equal(again, frame.Body) {
		t.Fatalf("% x encodes again as % x", frame.Body, again)
	}
	return fields
}

func compare(t *testing.T, ours []any, dissection string) {
	var theirs []string
	for _, match := range tsharkValue.FindAllStringSubmatch(dissection, -1) {
		for _, group := range match[1:] {
			if group != "" {
				theirs = append(theirs, group)
			}
		}
	}
	equal := len(ours) == len(theirs)
	for i := 0; equal && i < len(ours); i++ {
		if number, isNumber := ours[i].(float64); isNumber {
			printed, err := strconv.ParseFloat(theirs[i], 64)
			equal = err == nil && math.Abs(printed-number) <= 0.00051
		} else {
			equal = ours[i] == theirs[i]
		}
	}
	if !equal {
		t.Fatalf("we read %v\ntshark %v", ours, theirs)
	}
}
