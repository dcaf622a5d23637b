package mms

import (
	"slices"
	"strings"
	"testing"

	"github.com/svrec/svrec/internal/mms/asn"
	"github.com/svrec/svrec/internal/mms/data"
	"github.com/svrec/svrec/internal/mms/pdu"
)

func TestPagedNameListIsWhole(t *testing.T) {
	f := start(t)
	names := f.dialSmall().Names(pdu.Variables)
	equal(t, "names in pages", names, f.dial().Names(pdu.Variables))
	equal(t, "sorted", slices.IsSorted(names), true)
	equal(t, "logical nodes", slices.DeleteFunc(names, func(n string) bool { return strings.Contains(n, "$") }),
		[]string{"FltGGIO1", "GGIO1", "LGOS1", "LLN0", "LPHD1", "LSVS1", "LSVS2", "LSVS3", "LTMS1", "RDRE1", "RFLO1", "SrcGGIO1", "SrcGGIO2"})
	equal(t, "journals", f.dial().Names(8), []string(nil))
}

// shape writes a type description the way that valueShape writes a value of that type.
func shape(description asn.Element) []asn.Tag {
	tags := []asn.Tag{description.Tag & 0x1f}
	for _, field := range description.Child(0xa1).Children() {
		tags = append(tags, shape(field.Child(0xa1).First())...)
	}
	return append(tags, 0)
}

func valueShape(value asn.Element) []asn.Tag {
	tags := []asn.Tag{value.Tag & 0x1f}
	for _, field := range value.Children() {
		tags = append(tags, valueShape(field)...)
	}
	return append(tags, 0)
}

func TestEveryVariableReadsAsItsType(t *testing.T) {
	f := start(t)
	c := f.dial()
	for _, item := range c.Names(pdu.Variables) {
		description, err := c.Type(item)
		value := c.Read(item)
		encoded, _ := asn.Parse(value.Encode())
		if err != nil || !slices.Equal(shape(description), valueShape(encoded)) || !f.state.Image.Variable(item).Type.Admits(value) {
			t.Errorf("%s is %x of type %x, %v", item, encoded.Raw, description.Raw, err)
		}
		if len(item) > 64 {
			t.Errorf("%s is longer than an MMS identifier", item)
		}
	}
}

func TestRead(t *testing.T) {
	c := start(t).dial()
	for item, want := range map[string]data.Value{
		"LLN0$ST$Health$stVal":         data.Int(1),
		"RDRE1$ST$FltNum$stVal":        data.Int(6),
		"RDRE1$ST$FltNum$q":            data.NewBits(13),
		"RFLO1$MX$FltDiskm$q":          data.NewBits(13, 1),
		"RFLO1$DC$NamPlt$dU":           data.Unicode("ВЛ Западная"),
		"LGOS1$SP$GoCBRef$setSrcRef":   data.Visible("IED1LD0/LLN0.trip"),
		"LLN0$GO$gcbSignals$DatSet":    data.Visible("SVRECLD0/LLN0$Signals"),
		"LLN0$BR$brcbRecords02$DatSet": data.Visible("SVRECLD0/LLN0$Records"),
		"RDRE1$ST$Nothing":             data.NonExistent,
		"":                             data.NonExistent,
	} {
		equal(t, item, c.Read(item), want)
	}
	_, err := c.Type("RDRE2")
	equal(t, "an unknown type", err, pdu.ErrNoObject)
	c.Domain = "OTHER"
	equal(t, "another device", c.Read("LLN0"), data.NonExistent)
}

func TestReadComponentByAlternateAccess(t *testing.T) {
	c := start(t).dial()
	read := func(selection []byte) []data.Value {
		variable := asn.Encode(0x30, asn.Encode(0xa0, c.Name("RDRE1$ST")), asn.Encode(0xa5, selection))
		return data.DecodeAll(c.Must(asn.Encode(0xa4, asn.Encode(0xa1, asn.Encode(0xa0, variable)))).Child(0xa1))
	}
	nested := asn.Encode(0xa0, asn.String(0x80, "FltNum"), asn.Encode(0x30, asn.String(0x81, "stVal")))
	equal(t, "a component", read(nested), []data.Value{data.Int(6)})
	equal(t, "an index", read(asn.Int(0x82, 0)), []data.Value{data.NonExistent})
}

func TestDataSets(t *testing.T) {
	c := start(t).dial()
	sets := c.Names(pdu.VariableLists)
	equal(t, "data sets", sets, []string{"LLN0$Faults", "LLN0$Health", "LLN0$Records", "LLN0$Signals"})
	for _, set := range sets {
		var values []data.Value
		for _, item := range c.Members(set) {
			values = append(values, c.Read(item))
		}
		equal(t, set, c.ReadSet(set), values)
		equal(t, set+" has a member that is not there", slices.Contains(values, data.Value(data.NonExistent)), false)
	}
}

func TestTheModelIsReadOnly(t *testing.T) {
	c := start(t).dial()
	equal(t, "a status", c.Write("RDRE1$ST$FltNum$stVal", data.Int(1)), data.AccessDenied)
	equal(t, "the publisher", c.Write("LLN0$GO$gcbSignals$GoEna", data.Bool(false)), data.AccessDenied)
	equal(t, "a wrong type", c.Write("LLN0$BR$brcbRecords01$RptEna", data.Int(1)), data.TypeInconsistent)
	equal(t, "FltNum", c.Read("RDRE1$ST$FltNum$stVal"), data.Int(6))
}

func TestAnswerLongerThanThePDU(t *testing.T) {
	c := start(t).dialSmall()
	_, err := c.Type("LLN0")
	equal(t, "a long type", err, pdu.ErrTooLong)
	_, err = c.Call(asn.Encode(0xa4, asn.Encode(0xa1, c.Variables("LLN0"))))
	equal(t, "a long value", err, pdu.ErrTooLong)
	equal(t, "afterwards", c.Read("RDRE1$ST$FltNum$stVal"), data.Int(6))
}

func TestBadRequestsAreRejectedAndTheAssociationLasts(t *testing.T) {
	c := start(t).dial()
	deep := asn.Encode(0x83, []byte{1})
	for range asn.MaxDepth {
		deep = asn.Encode(0xa2, deep)
	}
	request := func(service []byte) []byte { return asn.Encode(0xa0, asn.Int(2, 9), service) }
	for name, tc := range map[string]struct {
		sent []byte
		want string
	}{
		"unknown service":  {request(asn.Encode(0xab)), "\xa4\x06\x80\x01\x09\x81\x01\x01"},
		"missing argument": {request(asn.Encode(0xa4)), "\xa4\x06\x80\x01\x09\x81\x01\x04"},
		"too deep":         {request(asn.Encode(0xa5, c.Variables("LLN0"), deep)), "\xa4\x06\x80\x01\x09\x85\x01\x01"},
		"cut short":        {[]byte{0xa0, 5, 2}, "\xa4\x03\x85\x01\x01"},
		"unknown PDU":      {asn.Encode(0xa8), "\xa4\x03\x85\x01\x00"},
		"cancel":           {asn.Int(0x85, 9), "\xa7\x0a\x80\x01\x09\xa1\x05\xa0\x03\x8a\x01\x01"},
	} {
		c.Send(tc.sent)
		equal(t, name, string(c.Answer().Raw), tc.want)
	}
	c.Send([]byte("\xa4\x03\x85\x01\x00")) // a rejection gets no answer
	equal(t, "vendor", c.Must(asn.Encode(0x82)).Child(0x80).Text(), "svrec")
	c.Conclude()
}

func TestRequestsSentAheadAreAnsweredInOrder(t *testing.T) {
	c := start(t).dial()
	for i := range int64(20) {
		c.Send(asn.Encode(0xa0, asn.Int(2, i), asn.Encode(0x82)))
	}
	for i := range int64(20) {
		invoke, _ := c.Answer().First().Int()
		equal(t, "invoke ID", invoke, i)
	}
}
