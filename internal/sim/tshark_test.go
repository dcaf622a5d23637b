package sim

import (
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/svrec/svrec/internal/testkit"
)

// dissected is what tshark finds in each frame, by field.
type dissected []map[string]string

// dissect fails on any expert remark, such as a malformed frame or a wrong length.
func dissect(t *testing.T, s *Scenario, name string, fields ...string) dissected {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	count, err := s.WriteFiles(t.Context(), path)
	if err != nil {
		t.Fatal(err)
	}
	fields = append(fields, "frame.protocols", "_ws.expert", "_ws.malformed")
	args := []string{"-r", path, "-o", "sv.decode_data_as_phsmeas:true", "--enable-protocol", "prp", "-T", "fields"}
	for _, field := range fields {
		args = append(args, "-e", field)
	}
	out := testkit.Tshark(t, args...)
	var frames dissected
	for line := range strings.Lines(out) {
		found := map[string]string{}
		for i, value := range strings.Split(strings.TrimSuffix(line, "\n"), "\t") {
			found[fields[i]] = value
		}
		if found["_ws.expert"]+found["_ws.malformed"] != "" {
			t.Fatalf("tshark complains of %v", found)
		}
		frames = append(frames, found)
	}
	if int64(len(frames)) != count {
		t.Fatalf("tshark reads %d frames of %d", len(frames), count)
	}
	return frames
}

// expect requires, for each "field=value; field=value", a frame that has them all.
func (d dissected) expect(t *testing.T, wanted ...string) {
	t.Helper()
	for _, want := range wanted {
		if !slices.ContainsFunc(d, func(found map[string]string) bool {
			return !slices.ContainsFunc(strings.Split(want, "; "), func(pair string) bool {
				field, value, _ := strings.Cut(pair, "=")
				return strings.NewReplacer("True", "1", "False", "0").Replace(found[field]) != value
			})
		}) {
			t.Errorf("tshark finds no frame with %s", want)
		}
	}
}

func fieldsIn(wanted []string) (fields []string) {
	for _, pair := range strings.Split(strings.Join(wanted, "; "), "; ") {
		if field, _, _ := strings.Cut(pair, "="); !slices.Contains(fields, field) {
			fields = append(fields, field)
		}
	}
	return fields
}

func TestTsharkDecodesEveryKindOfFrame(t *testing.T) {
	common := []string{
		"sv.svID=MU01; sv.appid=0x4000; eth.dst=01:0c:cd:04:00:00; sv.smpSynch=2; sv.reserve1.s_bit=0; vlan.id=",
		"sv.svID=0042; sv.appid=0x4abc; eth.dst=01:0c:cd:04:01:ff; vlan.id=5; vlan.priority=6; sv.confRev=7; sv.reserve1.s_bit=1; sv.meas_quality.test=1,1,1,1,1,1,1,1",
		"sv.svID=Q,Q; sv.smpCnt=2,3; sv.smpSynch=1,1; vlan.id=0; ieee8021ad.id=100",
		"sv.noASDU=6; sv.smpRate=14400,14400,14400,14400,14400,14400; sv.smpMod=1,1,1,1,1,1",
		"sv.noASDU=8; sv.smpRate=256,256,256,256,256,256,256,256",
		"goose.gocbRef=A/LLN0$GO$a; goose.stNum=1; goose.boolean=0; goose.bit_string=80; goose.integer=-3; goose.floating_point=083fc00000; goose.timeAllowedtoLive=2000",
		"goose.gocbRef=A/LLN0$GO$a; goose.stNum=3; goose.sqNum=1; goose.boolean=1; goose.bit_string=40",
		"goose.gocbRef=B/LLN0$GO$b; vlan.id=7; goose.ndsCom=1; goose.bit_string=4010; goose.simulation=0",
		"goose.gocbRef=C/LLN0$GO$c; goose.simulation=1; goose.reserve1.s_bit=1; goose.numDatSetEntries=2; goose.bit_string=0000,80,0000",
		"ptp.v2.messagetype=0x0b; ptp.v2.an.grandmasterclockclass=6; ptp.v2.an.grandmasterclockaccuracy=0x21; ptp.v2.an.origincurrentutcoffset=37; " +
			"ptp.v2.flags.timetraceable=1; ptp.v2.an.oe.grandmasterTimeInaccuracy=50",
		"ptp.v2.messagetype=0x00; ptp.v2.flags.twostep=1",
		"ptp.v2.fu.preciseorigintimestamp.seconds=1748736037; ptp.v2.fu.preciseorigintimestamp.nanoseconds=100000",
		"ptp.v2.messagetype=0x02; eth.dst=01:80:c2:00:00:0e",
	}
	for network, own := range map[string][]string{
		"single": nil,
		"prp": {
			"sv.svID=MU01; sv.smpCnt=4; prp.trailer.prp_lan=10; prp.trailer.prp_sequence_nr=5; frame.interface_name=LAN A",
			"sv.svID=MU01; sv.smpCnt=4; prp.trailer.prp_lan=11; prp.trailer.prp_sequence_nr=5; frame.interface_name=LAN B",
			"sv.svID=0042; prp.trailer.prp_lan=11", "goose.ndsCom=1; prp.trailer.prp_lan=10", "ptp.v2.messagetype=0x0b; prp.trailer.prp_lan=",
			"hsr_prp_supervision.tlv.type=20,0; hsr_prp_supervision.source_mac_address=02:00:00:04:00:01",
		},
		"hsr": {
			"sv.svID=MU01; sv.smpCnt=4; hsr.laneid=0; hsr.sequence_nr=5", "sv.svID=0042; hsr.laneid=1", "ptp.v2.messagetype=0x0b; hsr.laneid=1",
			"hsr_prp_supervision.tlv.type=23,0",
		},
	} {
		t.Run(network, func(t *testing.T) {
			wanted := append(own, common...)
			dissect(t, parse(t, everyKind+"network: "+network), "all.pcapng", fieldsIn(wanted)...).expect(t, wanted...)
		})
	}
}

func TestTsharkReadsTheTrueSamples(t *testing.T) {
	s := parse(t, "steps: [{duration: 10ms}, {duration: 20ms, fault: CA0}]")
	frames := dissect(t, s, "fault.pcap.gz", "sv.smpCnt", "sv.meas_value", "frame.time_epoch")
	for n, found := range frames {
		at := s.Start().Add(time.Duration(n) * 250 * time.Microsecond)
		want := strings.Trim(strings.ReplaceAll(fmt.Sprint(s.Sample("MU01", at)), " ", ","), "[]")
		arrival := fmt.Sprintf("%d.%09d", at.Unix(), at.Add(time.Millisecond).Nanosecond())
		if found["sv.smpCnt"] != strconv.Itoa(n) || found["sv.meas_value"] != want || found["frame.time_epoch"] != arrival {
			t.Fatalf("frame %d is %v, want %s at %s", n, found, want, arrival)
		}
	}
	if len(frames) != 120 {
		t.Errorf("30 ms have %d samples", len(frames))
	}
}

func TestTsharkFollowsTheGrandmasterThroughALeapSecond(t *testing.T) {
	wanted := []string{
		"frame.time_epoch=1483228799.000000000; ptp.v2.flags.li61=1; ptp.v2.an.origincurrentutcoffset=36; ptp.v2.sequenceid=0",
		"frame.time_epoch=1483228799.000000000; ptp.v2.flags.li61=0; ptp.v2.an.origincurrentutcoffset=37; ptp.v2.sequenceid=1",
		"frame.time_epoch=1483228800.000100000; ptp.v2.sdr.origintimestamp.seconds=1483228837",
		"ptp.v2.sequenceid=2; ptp.v2.an.grandmasterclockclass=7; ptp.v2.an.grandmasterclockaccuracy=0x25; ptp.v2.domainnumber=254; " +
			"ptp.v2.an.grandmasterclockidentity=0x0011223344556677; ptp.v2.an.oe.totalTimeInaccuracy=100",
	}
	s := parse(t, `
start: 2016-12-31T23:59:59Z
leap_second: insert
publishers: []
ptp: {utc_offset: 36, two_step: false, profile: c37.238-2017, domain: 254}
steps: [{duration: 3s, ptp: {class: 7, accuracy: 3us, identity: 00-11-22-33-44-55-66-77, after: 2s}}]`)
	dissect(t, s, "leap.pcap", fieldsIn(wanted)...).expect(t, wanted...)
}
