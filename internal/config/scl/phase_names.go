package scl

import (
	"regexp"
	"strings"
)

// phaseClue is what a file says of one transformer's phase.
type phaseClue struct {
	letter string // A, B, C or N; or R, Y, S or T, which its neighbours help to read
	linked bool   // a SubEquipment says so
	bare   bool   // from a lone letter or L1, which may as well name a line
	apart  bool   // it is no phase at all, but a line-to-line or synchronising voltage
	stem   string // its prefix without the phase
	words  string // its description without numbers
}

const (
	before      = `(?:^|[^\pL\d]|\p{Han})`
	after       = `(?:$|[^\pL\d]|\p{Han})`
	phaseLetter = `(L[123]|[ABCNRYSTАВС])`
)

var (
	// As in I01A and UnnN of IEC 61869-9 and 9-2LE, or IL1 and RES.
	prefixPattern = regexp.MustCompile(`^([IUV](?:\d+|nn)?)_?(?:([ABCN])|(L[123]))(\d*)_?$|^(RES)$`)
	apartPattern  = regexp.MustCompile(`(?i)` + before + `(?:[UV]_?(?:AB|BC|CA|АВ|ВС|СА|L[123]-?L?[123]|syn\pL*|x)|L[123]-L[123])` + after +
		`|sync|синхр|шон|同期|线电压|(?:AB|BC|CA)相`)
	neutralPattern = regexp.MustCompile(`(?i)` + before + `(?:3?[IUV][0oо]|[IUV]_?(?:res|e|g))` + after +
		`|neutral|residual|zero.seq|open.delta|нейтрал|нулев|零序|中性|开口三角`)
	// phasePatterns are in the order of their weight.
	phasePatterns = []*regexp.Regexp{
		regexp.MustCompile(`(?i)` + before + `(?:phase|phs|ph\.?|фаз[аы]|ф\.)[\s_:-]*` + phaseLetter + `\d?` + after),
		regexp.MustCompile(`(?i)(?:^|[^A-Z])` + phaseLetter + `(?:\s*相|[\s_-]+(?:phase|ph|фаза)` + after + `)`),
		regexp.MustCompile(before + `(?:[IUV]_?(L[123]|[ABCNRYSTАВСabcryавс])|[IUV](n))\d?` + after),
		regexp.MustCompile(`(?i)` + before + `(red|yellow|blue)` + after),
	}
	barePattern  = regexp.MustCompile(`(?:^|[^\d\s]\s+|[_.:(-]|\p{Han})` + phaseLetter + `\)?$`)
	phaseLetters = strings.NewReplacer("L1", "A", "L2", "B", "L3", "C", "RES", "N", "А", "A", "В", "B", "С", "C",
		"RED", "A", "YELLOW", "B", "BLUE", "C")
	digits = regexp.MustCompile(`\d+`)
)

// clueOf tells a transformer's phase by its link, its prefix, its description or its SubEquipment's name, in that order.
func clueOf(prefix string, l link, description string) phaseClue {
	clue := phaseClue{words: joinWords(digits.ReplaceAllString(description, ""))}
	match := prefixPattern.FindStringSubmatch(prefix)
	if match != nil {
		clue.stem = strings.TrimLeft(match[1], "IUV") + match[4]
	}
	switch {
	case len(l.phase) == 1 && strings.Contains("ABCN", l.phase):
		clue.letter = l.phase
		clue.linked = true
	case l.phase == "AB" || l.phase == "BC" || l.phase == "CA":
		clue.apart = true
	case match != nil:
		clue.letter = phaseLetters.Replace(match[2] + match[3] + match[5])
	default:
		clue.readWords(description, l.partName, prefix)
	}
	return clue
}

func (c *phaseClue) readWords(texts ...string) {
	for _, text := range texts {
		if apartPattern.MatchString(text) {
			c.apart = true
			return
		}
		if neutralPattern.MatchString(text) {
			c.letter = "N"
			return
		}
		for _, pattern := range phasePatterns {
			if match := pattern.FindStringSubmatch(text); match != nil {
				c.letter = phaseLetters.Replace(strings.ToUpper(strings.Join(match[1:], "")))
				return
			}
		}
	}
	for _, text := range texts {
		if match := barePattern.FindStringSubmatch(text); match != nil {
			c.letter = phaseLetters.Replace(match[1])
			c.bare = true
			return
		}
	}
}

// readClues gives the channels of one logical device the phases that their clues tell.
func readClues(run []*Channel) {
	seen := map[string]int{}
	for _, c := range run {
		if !c.clue.linked {
			seen[c.clue.letter]++
		}
	}
	letters := map[string]string{"A": "A", "B": "B", "C": "C", "N": "N"}
	switch {
	case seen["Y"] > 0 || seen["R"] > 0 && seen["B"] > 0 && seen["A"]+seen["C"] == 0:
		letters = map[string]string{"R": "A", "Y": "B", "B": "C", "N": "N"}
	case seen["R"] > 0:
		letters = map[string]string{"R": "A", "S": "B", "T": "C", "N": "N"}
	}
	for _, c := range run {
		switch {
		case c.clue.linked:
			c.Phase = c.clue.letter
		case c.clue.bare && seen[c.clue.letter] > max(len(run)/2, 1): // what most have in common is no phase
		default:
			c.Phase = letters[c.clue.letter]
		}
	}
}
