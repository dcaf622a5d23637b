package zone

import (
	"encoding/json"
	"fmt"
	"math"
	"math/cmplx"
	"strings"
	"testing"
)

const firstForm = `BEGIN PROTECTIONDEVICE
RE/RL   1.5, 0.0
XE/XL   0.5, 0.0
BEGIN ZONE
  NAME  Z1
  TIME1 0.1
  TIMEM 0.2
  BEGIN      TRIPCHAR
    START 3, 4
    ARC 5, 0, 360, CCW
  END TRIPCHAR
  BEGIN TRIPCHAR-EARTH
    START 0, 0
    LINE -2, 4
    LINE 9, 4
    LINE 8, -2
    CLOSE
  END TRIPCHAR-EARTH
END ZONE
END PROTECTIONDEVICE`

func presentForm(shape string) string {
	return "BEGIN TESTOBJECT\nBEGIN DEVICE\nVNOM 100\nVPRIM-LL 220000\nINOM 1\nIPRIM 1000\nEND DEVICE\nBEGIN DISTANCE\nZ0Z1 4, 0 // a comment\n" +
		"BEGIN ZONE\nINDEX 2\nFAULTLOOP LN\nBEGIN " + strings.ReplaceAll(shape, "; ", "\n") + "\nEND\nEND ZONE\nEND DISTANCE\nEND TESTOBJECT\n"
}

func area(z Zone) (sum float64) {
	for i, p := range z.Outline {
		next := z.Outline[(i+1)%len(z.Outline)]
		sum += (p[0]*next[1] - p[1]*next[0]) / 2
	}
	return math.Abs(sum)
}

func TestTheFirstFormHasAShapeForEachKindOfLoop(t *testing.T) {
	for _, lineEnd := range []string{"\n", "\r\n", "\r"} {
		relay, err := ReadRIO([]byte("\uFEFF" + strings.ReplaceAll(firstForm, "\n", lineEnd)))
		if err != nil {
			t.Fatal(err)
		}
		circle, polygon := relay.Zones[0], relay.Zones[1]
		got := fmt.Sprintf("%v %v %s %v %v %s %v %v", relay.Secondary, *relay.Earth, circle.Loops, *circle.Seconds, circle.Outline[0], polygon.Loops, *polygon.Seconds, polygon.Outline)
		if want := "true {[1.5 0.5] true} between 0.2 [8 4] earth 0.1 [[0 0] [-2 4] [9 4] [8 -2]]"; got != want {
			t.Errorf("got  %s\nwant %s", got, want)
		}
	}
}

func TestShapesHaveTheirAreas(t *testing.T) {
	for shape, want := range map[string]float64{
		"MHOSHAPE; ANGLE 75; REACH 6; OFFSET 2":                                              16 * math.Pi,
		"LENSTOMATOSHAPE; ANGLE 75; REACH 6; OFFSET 2; WIDTH 8":                              16 * math.Pi,
		"LENSTOMATOSHAPE; ANGLE 75; REACH 8; WIDTH 4":                                        2 * (25*math.Asin(0.8) - 12),
		"SHAPE; LINE 0,0,0,LEFT; LINE 5,0,90,LEFT; LINEP 3,90,0,LEFT; LINE 0,0,270,LEFT":     15,
		"SHAPE; LINE 0,0,-30,LEFT; ARCP 0,0,10,-35,125,CCW,LEFT; LINE 0,0,-60,LEFT":          100 * math.Pi * 150 / 360,
		"SHAPE; LINE 0,0,120,RIGHT; ARC 0,0,10,120,-30,CW,RIGHT; LINE 0,0,150,RIGHT":         100 * math.Pi * 150 / 360,
		"SHAPE; ARC 0,0,10,0,360,CCW,LEFT; LINE 0,0,0,LEFT; LINE 0,0,60,RIGHT; AUTOCLOSE NO": 100 * math.Pi / 6,
	} {
		relay, err := ReadRIO([]byte(presentForm(shape)))
		if err != nil {
			t.Fatal(shape, err)
		}
		if z := relay.Zones[0]; math.Abs(area(z)/want-1) > 0.003 || z.Name != "Z2" || z.Loops != "earth" || relay.Ratio != 2.2 || relay.Earth.K != [2]float64{1, 0} {
			t.Errorf("%s: an area of %g, want %g: %+v", shape, area(z), want, relay)
		}
	}
}

func TestWhatCannotBeDrawnIsRefusedWithItsCause(t *testing.T) {
	for file, want := range map[string]string{
		`<?xml version="1.0"?><XRio/>`:                  "not a RIO file",
		firstForm[:200]:                                 "ends inside",
		presentForm("MHOSHAPE; ANGLE 75; REACH 6,5"):    `line 15: REACH takes 1 numbers with decimal points, not "6,5"`,
		presentForm("MHOSHAPE; REACH 6; INVERT YES"):    "no distance zone",
		presentForm("SHAPE; LINE 0,0,0; LINE 0,1,180"):  "no distance zone",
		presentForm("SHAPE; LINE 0,0,0; LINE 0,0,-100"): "no distance zone",
	} {
		if _, err := ReadRIO([]byte(file)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestASettingGivesItsPolygon(t *testing.T) {
	zones := Setting{Reach: 10, Angle: 90, R: 5, REarth: 20, Reverse: true}.Zones()
	if got, want := fmt.Sprintf("%s %v %s", zones[1].Loops, zones[1].Outline, zones[0].Loops), "earth [[-20 5.359] [-20 -10] [4.6631 -10] [0 0]] between"; got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

func TestSeparateFactorsGiveTheLinesImpedance(t *testing.T) {
	current, residual := polar(3000, -70), polar(2500, -85)
	voltage := complex(2, 12)*current + complex(2*1.5, 12*0.5)*residual
	if z, _ := (Earth{[2]float64{1.5, 0.5}, true}).Impedance(voltage, current, residual); cmplx.Abs(z-complex(2, 12)) > 1e-9 {
		t.Errorf("got %v", z)
	}
}

func FuzzReadRIO(f *testing.F) {
	f.Add(firstForm)
	f.Add(presentForm("SHAPE; LINE 0,0,-30,LEFT; ARCP 0,0,10,-35,125,CCW,LEFT; LINE 0,0,-60,LEFT"))
	f.Fuzz(func(t *testing.T, file string) {
		relay, _ := ReadRIO([]byte(file))
		if _, err := json.Marshal(relay); err != nil {
			t.Error(err)
		}
	})
}
