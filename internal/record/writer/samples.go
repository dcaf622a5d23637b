package writer

import (
	"errors"
	"io"
	"math"
	"os"
	"slices"

	"github.com/svrec/svrec/comtrade"
	"github.com/svrec/svrec/recorder"
)

// extreme is a channel's least and greatest count, with their sample numbers. Those are 0 if every sample is missing.
type extreme struct {
	low, high     int32
	lowAt, highAt uint32
}

func findExtremes(path string, config *comtrade.Config) ([]extreme, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	extremes := slices.Repeat([]extreme{{low: math.MaxInt32, high: math.MinInt32}}, len(config.Analogs))
	size := config.RowSize()
	buffer := make([]byte, size*(1+(256<<10)/size))
	for {
		n, err := io.ReadFull(file, buffer)
		for row := range slices.Chunk(buffer[:n-n%size], size) {
			number := little.Uint32(row)
			counts := row[8:]
			for i := range extremes {
				e := &extremes[i]
				count := int32(little.Uint32(counts[4*i:]))
				if count > e.high {
					e.high = count
					e.highAt = number
				}
				if count < e.low && count != recorder.Missing {
					e.low = count
					e.lowAt = number
				}
			}
		}
		if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
			return extremes, nil
		} else if err != nil {
			return nil, err
		}
	}
}

// retype writes the DAT in another data type. For BINARY, each channel gets the finest step that holds its peak.
func (d *draft) retype(kind comtrade.DataType) error {
	reader, err := comtrade.Open(d.path(samplesConfig), comtrade.Options{Encoding: "utf-8"})
	if err != nil {
		return err
	}
	defer reader.Close()
	d.config.Type = kind
	d.config.Analogs = slices.Clone(d.config.Analogs)
	steps := slices.Repeat([]float64{1}, len(d.extremes))
	for i, e := range d.extremes {
		switch channel := &d.config.Analogs[i]; kind {
		case comtrade.Binary:
			if e.highAt != 0 {
				steps[i] = max(1, math.Ceil(max(float64(e.high), -float64(e.low))/math.MaxInt16))
			}
			channel.A = channel.A * steps[i]
			channel.Min = -math.MaxInt16
			channel.Max = math.MaxInt16
		case comtrade.Float32:
			channel.Min = -1 << 31
			channel.Max = 1 << 31
		}
	}
	file, err := os.Create(d.path(d.name + ".dat"))
	if err != nil {
		return err
	}
	defer file.Close()
	writer, err := comtrade.NewWriter(file, &d.config)
	if err != nil {
		return err
	}
	for row := reader.NewRow(); ; {
		if err := reader.Read(row); errors.Is(err, io.EOF) {
			return errors.Join(writer.Flush(), file.Sync())
		} else if err != nil {
			return err
		}
		for i, count := range row.Raw {
			switch kind {
			case comtrade.Binary:
				row.Raw[i] = math.Round(count / steps[i])
			case comtrade.Float32:
				row.Raw[i] = float64(float32(count))
			}
		}
		if err := writer.Write(row); err != nil {
			return err
		}
	}
}
