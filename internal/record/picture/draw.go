package picture

import (
	"fmt"
	"image"
	"image/color"
	"image/draw"
	"math"

	"golang.org/x/image/font"
	"golang.org/x/image/font/gofont/goregular"
	"golang.org/x/image/font/opentype"
	"golang.org/x/image/math/fixed"

	"github.com/svrec/svrec/internal/analysis/groups"
	"github.com/svrec/svrec/message"
)

// The layout, in pixels.
const (
	left           = 84
	right          = 36
	lineHeight     = 24
	panelHeight    = 180
	discreteHeight = 26
)

var (
	ink  = color.Gray{0x30}
	grid = color.Gray{0xdd}
	// Yellow, green and red, as phases A, B and C are marked in the plant.
	phaseColours = [3]color.RGBA{{0xd0, 0x90, 0, 0xff}, {0x10, 0x90, 0x40, 0xff}, {0xd0, 0x20, 0x20, 0xff}}
	discreteOn   = color.RGBA{0x30, 0x60, 0xc0, 0xff}
)

type units struct{ voltage, current, time string }

func unitsIn(language string) units {
	if language == message.Russian {
		return units{"кВ", "кА", "мс"}
	}
	return units{"kV", "kA", "ms"}
}

type canvas struct {
	*image.RGBA
	face font.Face
}

func (c canvas) fill(x0, y0, x1, y1 int, colour color.Color) {
	box := image.Rect(x0, y0, x1, y1)
	box.Max = box.Max.Add(image.Pt(1, 1))
	draw.Draw(c, box, image.NewUniform(colour), image.Point{}, draw.Src)
}

// write puts a share of the text's width to the left of x.
func (c canvas) write(x, baseline int, share float64, colour color.Color, text string) {
	x -= int(share * float64(font.MeasureString(c.face, text).Round()))
	drawer := font.Drawer{Dst: c, Src: image.NewUniform(colour), Face: c.face, Dot: fixed.P(x, baseline)}
	drawer.DrawString(text)
}

func (p *plot) draw(language string) (image.Image, error) {
	typeface, err := opentype.Parse(goregular.TTF)
	if err != nil {
		return nil, err
	}
	face, err := opentype.NewFace(typeface, &opentype.FaceOptions{Size: 13, DPI: 72, Hinting: font.HintingFull})
	if err != nil {
		return nil, err
	}
	defer face.Close()
	bottom := lineHeight + len(p.panels)*(panelHeight+lineHeight) + len(p.discretes)*discreteHeight
	c := canvas{image.NewRGBA(image.Rect(0, 0, left+plotWidth+right, bottom+lineHeight)), face}
	draw.Draw(c, c.Bounds(), image.White, image.Point{}, draw.Src)
	c.write(left, lineHeight-7, 0, ink, p.title)
	for phase, colour := range phaseColours {
		c.write(left+plotWidth-20*(2-phase), lineHeight-7, 1, colour, "ABC"[phase:phase+1])
	}
	units := unitsIn(language)
	p.drawTimes(c, bottom, units.time)
	top := lineHeight + lineHeight/2
	for _, panel := range p.panels {
		unit := units.current
		if panel.quantity == groups.Voltage {
			unit = units.voltage
		}
		panel.draw(c, top, unit)
		top += panelHeight + lineHeight
	}
	top -= lineHeight / 2
	for _, d := range p.discretes {
		d.draw(c, top)
		top += discreteHeight
	}
	return c, nil
}

// roundUp returns the least of some round numbers, times a power of ten, that holds a value.
func roundUp(value float64, round ...float64) float64 {
	power := math.Pow(10, math.Floor(math.Log10(value)))
	for _, number := range round {
		if number*power >= value {
			return number * power
		}
	}
	return 10 * power
}

func (p *plot) drawTimes(c canvas, bottom int, unit string) {
	const mostTicks = 10
	step := roundUp((p.to-p.from)/mostTicks, 1, 2, 5)
	for n := range mostTicks + 1 {
		at := (math.Ceil(p.from/step) + float64(n)) * step
		if at > p.to {
			break
		}
		x := left + int((at-p.from)/(p.to-p.from)*(plotWidth-1))
		c.fill(x, lineHeight, x, bottom, grid)
		c.write(x, bottom+lineHeight-8, 0.5, ink, fmt.Sprintf("%.6g %s", 1000*at, unit))
	}
}

func (p panel) draw(c canvas, top int, unit string) {
	peak := 1.0
	for _, t := range p.phases {
		for _, column := range t.columns {
			peak = max(peak, -column.low, column.high)
		}
	}
	peak = roundUp(peak, 1, 1.5, 2, 3, 4, 5, 6, 8)
	y := func(value float64) int { return top + int(math.Round((1-value/peak)*panelHeight/2)) }
	for _, level := range []float64{-peak, 0, peak} {
		c.fill(left, y(level), left+plotWidth, y(level), grid)
		c.write(left-6, y(level)+4, 1, ink, fmt.Sprintf("%.4g %s", level/1000, unit))
	}
	for phase, t := range p.phases {
		t.draw(c, y, phaseColours[phase])
	}
}

// draw joins neighbouring samples, and leaves a break where one is missing.
func (t trace) draw(c canvas, y func(float64) int, colour color.Color) {
	before := -1
	for x, column := range t.columns {
		if column.filled {
			c.fill(left+x, y(column.high), left+x, y(column.low), colour)
		}
		if column.filled && !column.gap && before >= 0 {
			from := t.columns[before].last
			slope := (column.first - from) / float64(x-before)
			for step := range x - before {
				c.fill(left+before+step+1, y(from+slope*float64(step)), left+before+step+1, y(from+slope*float64(step+1)), colour)
			}
		}
		if column.gap {
			before = -1
		} else if column.filled {
			before = x
		}
	}
}

func (d discrete) draw(c canvas, top int) {
	base := top + discreteHeight - 3
	c.write(left+2, base-9, 0, ink, d.name)
	c.fill(left, base, left+plotWidth, base, discreteOn)
	for x, on := range d.on {
		if on {
			c.fill(left+x, base-5, left+x, base, discreteOn)
		}
	}
}
