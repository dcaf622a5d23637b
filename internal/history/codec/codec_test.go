package codec

import (
	"bytes"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// randomBlock mixes every kind of channel that the codec treats specially with some that it cannot predict.
func randomBlock(random *rand.Rand) ([]int32, Shape) {
	shape := Shape{Channels: 1 + random.IntN(18), Cycle: []int{0, 3, 10, 33, 80, 256}[random.IntN(6)]}
	shape.Rows = random.IntN([]int{4, 100, 1500}[random.IntN(3)])
	shape.Stride = shape.Channels + random.IntN(4)
	rows := make([]int32, shape.Rows*shape.Stride)
	for c := range shape.Channels {
		kind := random.IntN(8)
		peak := math.Pow(2, 32*random.Float64())
		noise := math.Pow(2, 20*random.Float64()) - 1
		step := []int32{1, 1, 2, 82, 811, 1 << 30}[random.IntN(6)]
		fault := random.IntN(2*shape.Rows + 1)
		for i := range shape.Rows {
			row := rows[i*shape.Stride:]
			wave := peak * math.Sin(2*math.Pi*float64(i%max(shape.Cycle, 7))/float64(max(shape.Cycle, 7))+float64(c))
			switch {
			case kind == 0:
				row[c] = int32(random.Uint32())
			case kind == 1:
				row[c] = []int32{math.MinInt32, math.MaxInt32, 0, -1}[random.IntN(1+fault%4)]
			case kind == 2 && c >= 3:
				row[c] = row[c-1] + row[c-2] + row[c-3]
			case kind == 3 && c > 0:
				row[c] = row[fault%c]
			case kind == 4:
				row[c] = int32(int64(wave))
			case kind == 5 && i != fault:
				row[c] = 0
			case i >= fault:
				row[c] = int32(int64(20*wave+noise*random.NormFloat64())) * step
			default:
				row[c] = int32(int64(wave+noise*random.NormFloat64())) / step * step
			}
		}
	}
	for range random.IntN(4) {
		from := max(0, random.IntN(shape.Rows+20)-20)
		for i := from; i < min(shape.Rows, from+1<<random.IntN(11)); i++ {
			fill(rows[i*shape.Stride:][:shape.Channels], Missing)
		}
	}
	return rows, shape
}

func portably(work func()) {
	was := vectorised
	vectorised = false
	defer func() { vectorised = was }()
	work()
}

func TestAnySamplesComeBackAndEveryProcessorWritesTheSameBytes(t *testing.T) {
	var encoder, portable Encoder
	var memory, portableMemory Memory
	var decoder Decoder
	for seed := range uint64(2500) {
		rows, shape := randomBlock(rand.New(rand.NewPCG(seed, 0)))
		encoder.Hurry = seed%5 == 0
		portable.Hurry = encoder.Hurry
		for range 2 { // the second time with the weights of the first
			coded := encoder.Append(nil, rows, shape, &memory)
			portably(func() {
				if !bytes.Equal(coded, portable.Append(nil, rows, shape, &portableMemory)) {
					t.Fatalf("seed %d: the portable encoder wrote other bytes", seed)
				}
			})
			if len(coded) > 1+4*shape.Rows*shape.Channels {
				t.Fatalf("seed %d: %d bytes for %+v", seed, len(coded), shape)
			}
			got := make([]int32, len(rows))
			if err := decoder.Decode(got, coded, shape); err != nil || !slices.Equal(got, rows) {
				t.Fatalf("seed %d, %+v: the samples differ; error %v", seed, shape, err)
			}
		}
	}
}

func TestMissingRowsCostLittle(t *testing.T) {
	shape := Shape{Rows: 4000, Channels: 1, Stride: 1, Cycle: 80}
	random := rand.New(rand.NewPCG(1, 1))
	rows := make([]int32, shape.Rows)
	for i := range rows {
		rows[i] = int32(1e7*math.Sin(2*math.Pi*float64(i)/80) + 100*random.NormFloat64())
	}
	whole := len(new(Encoder).Append(nil, rows, shape, &Memory{}))
	for i := 300; i < len(rows); i += 170 {
		rows[i] = Missing
	}
	if holed := len(new(Encoder).Append(nil, rows, shape, &Memory{})); holed > whole*103/100 {
		t.Errorf("%d bytes with missing rows, %d without", holed, whole)
	}
}

func TestTheCalmAfterAFaultCostsWhatItWouldAlone(t *testing.T) {
	shape := Shape{Rows: 4000, Channels: 1, Stride: 1, Cycle: 80}
	random := rand.New(rand.NewPCG(1, 1))
	fault, calm := make([]int32, shape.Rows), make([]int32, shape.Rows)
	for i := range shape.Rows {
		fault[i] = int32(1e7*math.Sin(2*math.Pi*float64(i)/80) + 1e4*random.NormFloat64())
		calm[i] = int32(3000 * math.Sin(float64(i)/150))
	}
	var memory Memory
	new(Encoder).Append(nil, fault, shape, &memory)
	alone := len(new(Encoder).Append(nil, calm, shape, &Memory{}))
	if after := len(new(Encoder).Append(nil, calm, shape, &memory)); after > alone {
		t.Errorf("%d bytes after a fault, %d alone", after, alone)
	}
}

func FuzzDecode(f *testing.F) {
	for seed := range uint64(30) {
		rows, shape := randomBlock(rand.New(rand.NewPCG(seed, 0)))
		if shape.Rows < 300 {
			f.Add(new(Encoder).Append(nil, rows, shape, &Memory{}), uint16(shape.Rows), uint8(shape.Channels-1), uint16(shape.Cycle))
		}
	}
	f.Fuzz(func(t *testing.T, data []byte, count uint16, channels uint8, cycle uint16) {
		shape := Shape{Rows: int(count % 1024), Channels: 1 + int(channels%20), Cycle: int(cycle)}
		shape.Stride = shape.Channels
		rows := make([]int32, shape.Rows*shape.Stride)
		if new(Decoder).Decode(rows, data, shape) != nil {
			return
		}
		again := make([]int32, len(rows))
		err := new(Decoder).Decode(again, new(Encoder).Append(nil, rows, shape, &Memory{}), shape)
		if err != nil || !slices.Equal(rows, again) {
			t.Fatalf("what was decoded does not come back: %v", err)
		}
	})
}
