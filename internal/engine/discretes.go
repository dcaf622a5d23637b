package engine

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"strings"

	"github.com/svrec/svrec/frame"
	"github.com/svrec/svrec/goose"
	"github.com/svrec/svrec/internal/wire/dataset"
	"github.com/svrec/svrec/internal/wire/pcap"
	"github.com/svrec/svrec/recorder"
)

const maxFoundDiscretes = 4096

// findDiscretes makes a discrete, which starts nothing, of each binary signal in some captures' GOOSE.
// A capture that cannot be read gives what came before the damage; the replay itself reports that.
func findDiscretes(ctx context.Context, paths []string, simulation bool) (found []recorder.Discrete, warnings []string) {
	reader, err := pcap.Open(paths...)
	if err != nil {
		return nil, nil
	}
	defer reader.Close()
	type publisher struct {
		gocb  string
		appid uint16
	}
	seen := map[publisher]bool{}
	titles := map[string]int{}
	var link frame.Link
	var m goose.Message
	for err == nil && ctx.Err() == nil && len(found) <= maxFoundDiscretes {
		var frames []frame.Frame
		frames, err = reader.Read()
		for i := range frames {
			if data := frames[i].Data; len(data) > 14 && bytes.Equal(data[12:14], []byte{frame.TypeSV >> 8, frame.TypeSV & 0xFF}) {
				continue
			}
			payload, err := link.Decode(frames[i].Data)
			if err != nil || link.EtherType != frame.TypeGOOSE || m.Decode(payload) != nil || m.Simulated() && !simulation {
				continue
			}
			who := publisher{strings.ToValidUTF8(string(m.GoCBRef), "\uFFFD"), m.APPID}
			if seen[who] {
				continue
			}
			seen[who] = true
			title := cmp.Or(who.gocb, "GOOSE")
			if titles[title]++; titles[title] > 1 {
				title = fmt.Sprintf("%s 0x%04X", title, who.appid)
			}
			for _, b := range dataset.Binaries(m.Data) {
				found = append(found, recorder.Discrete{Name: title + " " + b.Place(),
					Primary: recorder.Member{Match: recorder.Match{ID: who.gocb, APPID: &who.appid}, Index: b.Index, Path: b.Path, Quality: b.Quality}})
			}
		}
	}
	if len(found) > maxFoundDiscretes {
		return found[:maxFoundDiscretes], []string{fmt.Sprintf("only the first %d GOOSE signals are recorded; svrec init lists all, to choose from", maxFoundDiscretes)}
	}
	return found, nil
}
