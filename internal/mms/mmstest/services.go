package mmstest

import (
	"time"

	"github.com/svrec/svrec/internal/mms/asn"
	"github.com/svrec/svrec/internal/mms/data"
	"github.com/svrec/svrec/internal/mms/pdu"
)

// Name encodes an item's ObjectName.
func (c *Client) Name(item string) []byte {
	return asn.Encode(0xa1, asn.String(0x1a, c.Domain), asn.String(0x1a, item))
}

// Variables encodes a list of variables.
func (c *Client) Variables(items ...string) []byte {
	var list []byte
	for _, item := range items {
		list = append(list, asn.Encode(0x30, asn.Encode(0xa0, c.Name(item)))...)
	}
	return asn.Encode(0xa0, list)
}

func isTrue(e asn.Element) bool { return e.Present() && e.Content[0] != 0 }

// Names returns all pages of a name list.
func (c *Client) Names(class pdu.Class) (names []string) {
	c.t.Helper()
	scope := asn.String(0x81, c.Domain)
	if class == pdu.Domains {
		scope = asn.Encode(0x80)
	}
	for after := []byte(nil); ; after = asn.String(0x82, names[len(names)-1]) {
		page := c.Must(asn.Encode(0xa1, asn.Encode(0xa0, asn.Int(0x80, int64(class))), asn.Encode(0xa1, scope), after))
		for _, name := range page.Child(0xa0).Children() {
			names = append(names, name.Text())
		}
		if !isTrue(page.Child(0x81)) {
			return names
		}
	}
}

// Type returns a variable's TypeDescription.
func (c *Client) Type(item string) (asn.Element, error) {
	c.t.Helper()
	response, err := c.Call(asn.Encode(0xa6, asn.Encode(0xa0, c.Name(item))))
	return response.Child(0xa2).First(), err
}

// Members returns the items of a data set.
func (c *Client) Members(set string) (items []string) {
	c.t.Helper()
	for _, member := range c.Must(asn.Encode(0xac, c.Name(set))).Child(0xa1).Children() {
		items = append(items, member.Child(0xa0, 0xa1).Children()[1].Text())
	}
	return items
}

// Read returns a variable's value, or its data.Failure.
func (c *Client) Read(item string) data.Value {
	c.t.Helper()
	return data.DecodeAll(c.Must(asn.Encode(0xa4, asn.Encode(0xa1, c.Variables(item)))).Child(0xa1))[0]
}

// ReadSet returns the values of a data set.
func (c *Client) ReadSet(set string) []data.Value {
	c.t.Helper()
	return data.DecodeAll(c.Must(asn.Encode(0xa4, asn.Bool(0x80, true), asn.Encode(0xa1, asn.Encode(0xa1, c.Name(set))))).Child(0xa1))
}

// Write sets a variable. The error is a data.Failure.
func (c *Client) Write(item string, value data.Value) error {
	c.t.Helper()
	response := c.Must(asn.Encode(0xa5, c.Variables(item), asn.Encode(0xa0, value.Encode())))
	if failure, failed := data.DecodeAll(response)[0].(data.Failure); failed {
		return failure
	}
	return nil
}

// Set is a Write that has to succeed.
func (c *Client) Set(item string, value data.Value) {
	c.t.Helper()
	if err := c.Write(item, value); err != nil {
		c.t.Fatalf("writing %s: %v", item, err)
	}
}

// Trigger operates RcdTrg.
func (c *Client) Trigger(test bool) error {
	c.t.Helper()
	origin := data.Struct{data.Int(2), data.Octets("test")}
	return c.Write("RDRE1$CO$RcdTrg$Oper",
		data.Struct{data.Bool(true), origin, data.Uint(1), data.NewUTCTime(time.Now(), 0), data.Bool(test), data.NewBits(2)})
}

// Information returns the values of the next informationReport.
func (c *Client) Information() []data.Value {
	c.t.Helper()
	if len(c.unconfirmed) == 0 {
		c.unconfirmed = append(c.unconfirmed, c.receive())
	}
	e := c.unconfirmed[0]
	c.unconfirmed = c.unconfirmed[1:]
	return data.DecodeAll(e.Child(0xa0).Children()[1])
}

// Report is a report or a segment of one.
type Report struct {
	ID, DataSet       data.Value
	Sequence, EntryID data.Value
	Overflow, More    bool
	// Values and Reasons go by item where the report has references.
	Values  map[string]data.Value
	Reasons map[string][]int
}

// Report returns the next report, which must have references and reasons.
func (c *Client) Report() Report {
	c.t.Helper()
	list := c.Information()
	r := Report{ID: list[0], Values: map[string]data.Value{}, Reasons: map[string][]int{}}
	options := list[1].(data.Bits)
	list = list[2:]
	take := func(option int) (v data.Value) {
		if options.Has(option) {
			v = list[0]
			list = list[1:]
		}
		return v
	}
	r.Sequence = take(1)
	_ = take(2)
	r.DataSet = take(4)
	r.Overflow = take(6) == data.Bool(true)
	r.EntryID = take(7)
	_ = take(8)
	_ = take(9)
	r.More = take(9) == data.Bool(true)
	n := len(list[0].(data.Bits).Ones())
	if len(list) != 1+3*n {
		c.t.Fatalf("a report of %d members ends with %v", n, list)
	}
	for i := 1; i <= n; i++ {
		item := string(list[i].(data.Visible))[len(c.Domain)+1:]
		r.Values[item] = list[n+i]
		r.Reasons[item] = list[2*n+i].(data.Bits).Ones()
	}
	return r
}

// FileName encodes a file's name under a tag.
func FileName(tag asn.Tag, name string) []byte { return asn.Encode(tag, asn.String(0x19, name)) }

// List returns all pages of a directory.
func (c *Client) List(name string) (files []pdu.File, err error) {
	c.t.Helper()
	for after := []byte(nil); ; after = FileName(0xa1, files[len(files)-1].Name) {
		page, err := c.Call(asn.Encode(0xbf4d, FileName(0xa0, name), after))
		for _, entry := range page.Child(0xa0, 0x30).Children() {
			size, _ := entry.Child(0xa1, 0x80).Int()
			modified, err := time.Parse("20060102150405.000Z", entry.Child(0xa1, 0x81).Text())
			c.check(err)
			files = append(files, pdu.File{Name: entry.Child(0xa0, 0x19).Text(), Size: size, Modified: modified})
		}
		if !isTrue(page.Child(0x81)) {
			return files, err
		}
	}
}

// Open returns a file's handle.
func (c *Client) Open(name string, position int64) (int64, error) {
	c.t.Helper()
	response, err := c.Call(asn.Encode(0xbf48, FileName(0xa0, name), asn.Int(0x81, position)))
	handle, _ := response.Child(0x80).Int()
	return handle, err
}

// ReadAll reads an open file to its end and closes it.
func (c *Client) ReadAll(handle int64) (content []byte, err error) {
	c.t.Helper()
	for {
		block, err := c.Call(asn.Int(0x9f49, handle))
		if err != nil {
			return content, err
		}
		content = append(content, block.Child(0x80).Content...)
		if more := block.Child(0x81); more.Present() && !isTrue(more) {
			_, err = c.Call(asn.Int(0x9f4a, handle))
			return content, err
		}
	}
}

// Download returns a whole file.
func (c *Client) Download(name string) ([]byte, error) {
	c.t.Helper()
	handle, err := c.Open(name, 0)
	if err != nil {
		return nil, err
	}
	return c.ReadAll(handle)
}
