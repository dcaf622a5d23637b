package mms

import (
	"maps"
	"net"
	"slices"
	"testing"

	"github.com/svrec/svrec/internal/mms/data"
	"github.com/svrec/svrec/internal/mms/device"
	"github.com/svrec/svrec/internal/mms/mmstest"
	"github.com/svrec/svrec/internal/storage/store"
	"github.com/svrec/svrec/internal/testkit"
)

const (
	buffered   = "LLN0$BR$brcbRecords01$"
	unbuffered = "LLN0$RP$urcbRecords01$"
	memUsed    = "RDRE1$ST$MemUsed"
	on, off    = data.Bool(true), data.Bool(false)
)

func TestReportOnANewRecord(t *testing.T) {
	for _, block := range []string{buffered, unbuffered} {
		f := start(t)
		c := f.dial()
		c.Set(block+"RptEna", on)
		distance := 17.5
		faults := []store.Fault{{Equipment: "ВЛ Западная", Type: "BC0", DistanceKM: &distance}}
		f.state.RecordMade(store.Record{Sequence: 7, Facts: store.Facts{Trigger: triggered, Faults: faults}})
		r := c.Report()
		made, number := r.Values["RDRE1$ST$RcdMade"].(data.Struct), r.Values["RDRE1$ST$FltNum"].(data.Struct)
		equal(t, "header", []data.Value{r.ID, r.DataSet, r.Sequence},
			[]data.Value{data.Visible("SVRECLD0/" + block[:len(block)-1]), data.Visible("SVRECLD0/LLN0$Records"), data.Uint(0)})
		equal(t, "RcdMade, FltNum and their times", []data.Value{made[0], number[0], made[2]}, []data.Value{on, data.Int(7), number[2]})
		equal(t, "distance", stVal(r.Values["RFLO1$MX$FltDiskm"]), data.Struct{data.Float(17.5)})
		equal(t, "loop", stVal(r.Values["RFLO1$ST$FltLoop"]), data.Int(5))
		equal(t, "reasons", r.Reasons["RFLO1$MX$FltDiskm"], []int{1, 2})

		f.state.RecordMade(store.Record{Sequence: 8})
		equal(t, "the fall", stVal(c.Report().Values["RDRE1$ST$RcdMade"]), off)
		r = c.Report()
		equal(t, "the next rise", []data.Value{stVal(r.Values["RDRE1$ST$RcdMade"]), r.Sequence}, []data.Value{on, data.Uint(2)})
	}
}

func TestBufferBridgesADisconnection(t *testing.T) {
	f := start(t)
	c := f.dial()
	c.Set(buffered+"RptEna", on)
	f.state.SetMemory(1)
	last := c.Report().EntryID
	f.state.SetMemory(2) // perhaps sent, and never read
	c.Conclude()
	f.state.SetMemory(3)

	c = f.dial()
	equal(t, "an unknown entry", c.Write(buffered+"EntryID", data.Octets("12345678")), data.ValueInvalid)
	c.Set(buffered+"EntryID", last)
	c.Set(buffered+"RptEna", on)
	for _, want := range []data.Int{2, 3} {
		r := c.Report()
		equal(t, "value and overflow", []any{stVal(r.Values[memUsed]), r.Overflow}, []any{want, false})
	}
}

func TestOverflowAndPurge(t *testing.T) {
	f := start(t)
	c := f.dial()
	f.state.SetMemory(100)
	c.Set(buffered+"EntryID", c.Read(buffered+"EntryID"))
	for i := range 1005 {
		f.state.SetMemory(i % 100)
	}
	c.Set(buffered+"RptEna", on)
	first, second := c.Report(), c.Report()
	equal(t, "the oldest kept", []any{stVal(first.Values[memUsed]), first.Overflow, second.Overflow}, []any{data.Int(5), true, false})

	other, block := f.dial(), "LLN0$BR$brcbRecords02$"
	other.Set(block+"PurgeBuf", on)
	other.Set(block+"RptEna", on)
	f.state.SetMemory(77)
	equal(t, "after a purge", stVal(other.Report().Values[memUsed]), data.Int(77))
}

func TestUnbufferedBlockForgets(t *testing.T) {
	f := start(t)
	f.state.SetMemory(1)
	c := f.dial()
	c.Set(unbuffered+"RptEna", on)
	f.state.SetMemory(2)
	equal(t, "the first report", stVal(c.Report().Values[memUsed]), data.Int(2))
}

func TestInterrogationInSegments(t *testing.T) {
	c, block := start(t).dialSmall(), "LLN0$BR$brcbHealth01$"
	equal(t, "while disabled", c.Write(block+"GI", on), data.TemporarilyUnavailable)
	c.Set(block+"RptEna", on)
	c.Set(block+"GI", on)
	reasons, segments := map[string][]int{}, 0
	for r := (mmstest.Report{More: true}); r.More; segments++ {
		r = c.Report()
		maps.Copy(reasons, r.Reasons)
		equal(t, "sequence number", r.Sequence, data.Uint(0))
	}
	equal(t, "members", slices.Sorted(maps.Keys(reasons)), slices.Sorted(slices.Values(c.Members("LLN0$Health"))))
	equal(t, "reason", reasons["LSVS1$ST$St"], []int{5})
	equal(t, "was cut", segments > 1, true)
}

func TestIntegrityAndTriggerOptions(t *testing.T) {
	f := start(t)
	c := f.dial()
	equal(t, "too short a period", c.Write(unbuffered+"IntgPd", data.Uint(1)), data.ValueInvalid)
	c.Set(unbuffered+"TrgOps", data.NewBits(6, 4))
	c.Set(unbuffered+"IntgPd", data.Uint(100))
	c.Set(unbuffered+"RptEna", on)
	f.state.SetMemory(5)
	for range 2 {
		r := c.Report()
		equal(t, "members and reason", []any{len(r.Values), r.Reasons[memUsed]}, []any{6, []int{4}})
	}
}

func TestBufferTimeGathersWithoutHidingAChange(t *testing.T) {
	f := start(t)
	c := f.dial()
	c.Set(unbuffered+"BufTm", data.Uint(3_600_000))
	c.Set(unbuffered+"RptEna", on)
	f.state.SetMemory(1)
	f.state.SetRecording(true)
	f.state.SetMemory(2)
	r := c.Report()
	equal(t, "gathered", []data.Value{stVal(r.Values[memUsed]), stVal(r.Values["RDRE1$ST$RcdStr"])}, []data.Value{data.Int(1), on})

	c.Set(unbuffered+"RptEna", off)
	c.Set(unbuffered+"BufTm", data.Uint(5))
	c.Set(unbuffered+"RptEna", on)
	f.state.SetMemory(3)
	equal(t, "when the time ends", stVal(c.Report().Values[memUsed]), data.Int(3))
}

func TestABlockHasOneOwner(t *testing.T) {
	f := start(t)
	first, second := f.dial(), f.dial()
	first.Set(unbuffered+"Resv", on)
	first.Set(buffered+"RptEna", on)
	equal(t, "reserved", second.Write(unbuffered+"RptEna", on), data.TemporarilyUnavailable)
	equal(t, "enabled", second.Write(buffered+"RptEna", off), data.TemporarilyUnavailable)
	equal(t, "owner", second.Read(buffered+"Owner"), data.Octets("\x7f\x00\x00\x01"))
	equal(t, "a setting while enabled", first.Write(buffered+"BufTm", data.Uint(1)), data.TemporarilyUnavailable)
	first.Conclude()
	second.Set(unbuffered+"RptEna", on)
	second.Set(buffered+"RptEna", on)
}

func TestChangingTheDataSet(t *testing.T) {
	f := start(t)
	c := f.dial()
	revision := c.Read(buffered + "ConfRev").(data.Uint)
	equal(t, "unknown", c.Write(buffered+"DatSet", data.Visible("SVRECLD0/LLN0$None")), data.ValueInvalid)
	c.Set(buffered+"DatSet", data.Visible("SVRECLD0/LLN0$Health"))
	equal(t, "ConfRev", c.Read(buffered+"ConfRev"), revision+1)
	c.Set(buffered+"RptEna", on)
	f.state.SetHealth(device.Alarm)
	equal(t, "Health", stVal(c.Report().Values["LLN0$ST$Health"]), data.Int(3))
}

func TestResvTmsKeepsABlockForItsAddress(t *testing.T) {
	f := start(t)
	conn, err := (&net.Dialer{LocalAddr: &net.TCPAddr{IP: net.IPv4(127, 0, 0, 2)}}).Dial("tcp", f.address)
	if err != nil {
		testkit.Lacking(t, "needs a second loopback address: %v", err)
	}
	other, err := mmstest.Associate(t, conn, mmstest.Options{})
	if err != nil {
		t.Fatal(err)
	}
	c := f.dial()
	c.Set(buffered+"ResvTms", data.Int(3600))
	c.Conclude()
	equal(t, "another address", other.Write(buffered+"RptEna", on), data.TemporarilyUnavailable)
	c = f.dial()
	c.Set(buffered+"ResvTms", data.Int(1))
	c.Conclude()
	await(t, "the reservation to end", func() bool { return other.Write(buffered+"RptEna", on) == nil })
}
