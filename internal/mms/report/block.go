package report

import (
	"encoding/binary"
	"net/netip"
	"slices"
	"strings"
	"time"

	"github.com/svrec/svrec/internal/mms/data"
	"github.com/svrec/svrec/internal/mms/model"
)

// minIntegrity is the shortest integrity period, in milliseconds.
const minIntegrity = 100

// settings are the attributes whose change empties the buffer.
type settings struct {
	id         data.Visible
	dataSet    data.Visible
	triggers   data.Bits
	bufferTime data.Uint
	integrity  data.Uint
}

// block is one report control block. Its methods need the lock of its Blocks.
type block struct {
	blocks   *Blocks
	item     string
	buffered bool

	settings
	members  []string
	options  data.Bits
	confRev  data.Uint
	enabled  bool
	sequence uint16

	owner     *Client
	holder    netip.Addr // the owner's address, which keeps a buffered block until heldUntil
	heldUntil time.Time
	holdTime  data.Int // ResvTms

	buffer
}

func newBlock(s *Blocks, control model.ReportControl, item string) *block {
	b := &block{blocks: s, item: item, buffered: control.Buffered, confRev: data.Uint(control.ConfRev)}
	b.id = data.Visible(s.device.Reference(item))
	b.dataSet = data.Visible(s.device.Reference(model.DataSet{Name: control.DataSet}.Item()))
	b.members, _ = s.members(b.dataSet)
	b.triggers = bitsOf(model.TriggerBits, control.Triggers)
	b.setOptions(bitsOf(model.OptionBits, control.Options))
	return b
}

func bitsOf[T ~int](size int, set []T) data.Bits {
	ones := make([]int, len(set))
	for i, bit := range set {
		ones[i] = int(bit)
	}
	return data.NewBits(size, ones...)
}

// members returns the items of a data set. The empty reference stands for none.
func (s *Blocks) members(reference data.Visible) (items []string, ok bool) {
	item, ours := strings.CutPrefix(string(reference), s.device.Reference(""))
	set := s.device.DataSet(item)
	if !ours || set == nil {
		return nil, reference == ""
	}
	for _, member := range set.Members {
		items = append(items, member.Item())
	}
	return items, true
}

func (b *block) setOptions(options data.Bits) {
	b.options = data.NewBits(model.OptionBits, slices.DeleteFunc(options.Ones(), func(bit int) bool {
		option := model.Option(bit)
		return option == model.Segmentation || !b.buffered && (option == model.BufferOverflow || option == model.EntryID)
	})...)
}

func (b *block) read(field string) data.Value {
	b.expireHold()
	switch field {
	case "RptID":
		return b.id
	case "RptEna":
		return data.Bool(b.enabled)
	case "Resv":
		return data.Bool(b.owner != nil)
	case "DatSet":
		return b.dataSet
	case "ConfRev":
		return b.confRev
	case "OptFlds":
		return b.options
	case "BufTm":
		return b.bufferTime
	case "SqNum":
		return data.Uint(b.sequence)
	case "TrgOps":
		return b.triggers
	case "IntgPd":
		return b.integrity
	case "EntryID":
		return encodeID(b.position().id)
	case "TimeofEntry":
		return b.position().time
	case "ResvTms":
		return b.holdTime
	case "Owner":
		return data.Octets(b.holder.AsSlice())
	}
	return data.Bool(false) // GI and PurgeBuf are done as soon as they are set
}

func encodeID(id uint64) data.Octets { return data.Octets(binary.BigEndian.AppendUint64(nil, id)) }

// write makes the writer the owner, unless it gives the block up.
func (b *block) write(c *Client, field string, value data.Value) error {
	b.expireHold()
	switch {
	case slices.Contains([]string{"ConfRev", "SqNum", "TimeofEntry", "Owner"}, field):
		return data.AccessDenied
	case b.owner != c && (b.owner != nil || b.holder.IsValid() && b.holder != c.address):
		return data.TemporarilyUnavailable
	case b.enabled && field != "RptEna" && field != "GI":
		return data.TemporarilyUnavailable
	case field == "Resv" && value == data.Bool(false), field == "ResvTms" && value == data.Int(0):
		b.holdTime = 0
		b.release()
		return nil
	}
	if err := b.set(field, value); err != nil {
		return err
	}
	b.owner = c
	b.holder = c.address
	c.wake()
	return nil
}

func (b *block) set(field string, value data.Value) error {
	on := value == data.Bool(true)
	switch field {
	case "RptEna":
		return b.enable(on)
	case "GI":
		if on && !b.enabled {
			return data.TemporarilyUnavailable
		}
		if on {
			b.interrogate()
		}
	case "PurgeBuf":
		if on {
			b.purge()
		}
	case "OptFlds":
		b.setOptions(value.(data.Bits))
	case "EntryID":
		return b.resume(binary.BigEndian.Uint64([]byte(value.(data.Octets))))
	case "ResvTms":
		if value.(data.Int) < 0 {
			return data.ValueInvalid
		}
		b.holdTime = value.(data.Int)
	case "Resv":
	default:
		return b.configure(field, value)
	}
	return nil
}

func (b *block) configure(field string, value data.Value) error {
	next := b.settings
	switch field {
	case "RptID":
		next.id = value.(data.Visible)
	case "DatSet":
		next.dataSet = data.Visible(strings.ReplaceAll(string(value.(data.Visible)), ".", "$"))
	case "TrgOps":
		next.triggers = data.NewBits(model.TriggerBits, value.(data.Bits).Ones()...)
	case "BufTm":
		next.bufferTime = value.(data.Uint)
	case "IntgPd":
		next.integrity = value.(data.Uint)
	}
	members, known := b.blocks.members(next.dataSet)
	if !known || next.integrity > 0 && next.integrity < minIntegrity {
		return data.ValueInvalid
	}
	if next.dataSet != b.dataSet {
		b.confRev++
	}
	if next != b.settings {
		b.settings = next
		b.members = members
		b.purge()
	}
	return nil
}

func (b *block) enable(on bool) error {
	switch {
	case on && b.members == nil:
		return data.TemporarilyUnavailable
	case on == b.enabled:
		return nil
	}
	b.enabled = on
	if on {
		b.sequence = 0
	}
	switch {
	case !b.buffered:
		b.purge()
	case on && !b.resumed:
		// Without an EntryID nothing tells what the client has seen, so it gets all there is.
		b.next = 0
		b.overflow = true
	}
	b.resumed = false
	return nil
}

func (b *block) release() {
	_ = b.enable(false) // only enabling can fail
	b.owner = nil
	b.resumed = false
	b.heldUntil = time.Now().Add(time.Duration(b.holdTime) * time.Second)
}

func (b *block) expireHold() {
	if b.owner == nil && !time.Now().Before(b.heldUntil) {
		b.holder = netip.Addr{}
		b.holdTime = 0
	}
}
