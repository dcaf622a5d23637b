package model

import "github.com/svrec/svrec/internal/mms/data"

// Basic is a basic type, by its name in SCL.
type Basic string

// The basic types in use.
const (
	Boolean      Basic = "BOOLEAN"
	Int8U        Basic = "INT8U"
	Int16        Basic = "INT16"
	Int16U       Basic = "INT16U"
	Int32        Basic = "INT32"
	Int32U       Basic = "INT32U"
	Float32      Basic = "FLOAT32"
	Enumerated   Basic = "Enum"
	Quality      Basic = "Quality"
	Timestamp    Basic = "Timestamp"
	Check        Basic = "Check"
	Octet6       Basic = "Octet6"
	Octet64      Basic = "Octet64"
	ObjRef       Basic = "ObjRef"
	VisString129 Basic = "VisString129"
	VisString255 Basic = "VisString255"
	Unicode255   Basic = "Unicode255"
	Structure    Basic = "Struct"

	entryID   Basic = "EntryID"
	entryTime Basic = "EntryTime"
	optFlds   Basic = "OptFlds"
	trgOps    Basic = "TrgOps"
)

// The sizes of bit strings.
const (
	QualityBits = 13
	OptionBits  = 10
	TriggerBits = 6
)

// mappings follows IEC 61850-8-1. A negative size is an upper bound.
var mappings = map[Basic]struct {
	mms  data.Type
	zero data.Value
}{
	Boolean:      {data.Type{Kind: data.KindBool}, data.Bool(false)},
	Int8U:        {data.Type{Kind: data.KindUint, Size: 8}, data.Uint(0)},
	Int16:        {data.Type{Kind: data.KindInt, Size: 16}, data.Int(0)},
	Int16U:       {data.Type{Kind: data.KindUint, Size: 16}, data.Uint(0)},
	Int32:        {data.Type{Kind: data.KindInt, Size: 32}, data.Int(0)},
	Int32U:       {data.Type{Kind: data.KindUint, Size: 32}, data.Uint(0)},
	Float32:      {data.Type{Kind: data.KindFloat}, data.Float(0)},
	Enumerated:   {data.Type{Kind: data.KindInt, Size: 8}, data.Int(0)},
	Quality:      {data.Type{Kind: data.KindBits, Size: -QualityBits}, data.NewBits(QualityBits, invalidBit)},
	Timestamp:    {data.Type{Kind: data.KindUTCTime}, data.UTCTime(0)},
	Check:        {data.Type{Kind: data.KindBits, Size: -2}, data.NewBits(2)},
	Octet6:       {data.Type{Kind: data.KindOctets, Size: 6}, data.Octets(make([]byte, 6))},
	Octet64:      {data.Type{Kind: data.KindOctets, Size: -64}, data.Octets("")},
	ObjRef:       {data.Type{Kind: data.KindVisible, Size: -129}, data.Visible("")},
	VisString129: {data.Type{Kind: data.KindVisible, Size: -129}, data.Visible("")},
	VisString255: {data.Type{Kind: data.KindVisible, Size: -255}, data.Visible("")},
	Unicode255:   {data.Type{Kind: data.KindUnicode, Size: -255}, data.Unicode("")},
	entryID:      {data.Type{Kind: data.KindOctets, Size: 8}, data.Octets(make([]byte, 8))},
	entryTime:    {data.Type{Kind: data.KindEntryTime}, data.EntryTime{}},
	optFlds:      {data.Type{Kind: data.KindBits, Size: -OptionBits}, data.NewBits(OptionBits)},
	trgOps:       {data.Type{Kind: data.KindBits, Size: -TriggerBits}, data.NewBits(TriggerBits)},
}
