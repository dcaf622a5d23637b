package scl

import (
	"regexp"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// phaseClue is what a file says of one transformer's phase.
type phaseClue struct {
	letter string // A, B, C or N; or R, Y, S or T, which its neighbours help to read
	linked bool   // a SubEquipment says so
	bare   bool   // from a lone letter or L1, which may as well name a line
	apart  bool   // it is no phase at all, but a line-to-line or synchronising voltage
	alone  bool   // no other channel of its device is on its transformer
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
		`|sync|синхр|` + before + `шон|同期|线电压|(?:AB|BC|CA)相`)
	neutralPattern = regexp.MustCompile(`(?i)` + before + `(?:3?[IUV][0oо]|[IUV]_?(?:res|e|g|н[ки]?)|neut)` + after +
		`|neutral|residual|zero.seq|open.delta|нейтрал|нулев|零序|中性|开口三角`)
	// phasePatterns are in the order of their weight.
	phasePatterns = []*regexp.Regexp{
		regexp.MustCompile(`(?i)` + before + `(?:phase|phs|ph\.?|фаз[аы]|ф\.)[\s_:-]*` + phaseLetter + `\d?` + after),
		regexp.MustCompile(`(?i)(?:^|[^A-Z])` + phaseLetter + `(?:\s*相|[\s_-]+(?:phase|ph|фаза)` + after + `)`),
		regexp.MustCompile(before + `(?:[IUV]_?(L[123]|[ABCNRYSTАВСabcryавс])|[IUV](n))\d?` + after),
		regexp.MustCompile(`(?i)` + before + `(red|yellow|blue)` + after),
	}
	// barePatterns find a lone letter, best at the end. After a number it is a unit.
	barePatterns = []*regexp.Regexp{
		regexp.MustCompile(`(?:^|[^\d\s]\s+|[_.:(-]|\p{Han}|\p{Ll}{2})` + phaseLetter + `\)?$`),
		regexp.MustCompile(`(?:^|[^\d\s]\s+|[_(])` + phaseLetter + `[\s_)]`),
		regexp.MustCompile(`(?i)` + before + `(earth|ground)` + after),
	}
	// rewordings take out what would pass for a phase, a neutral or a synchronising voltage, and is none.
	rewordings = []struct {
		pattern *regexp.Regexp
		with    string
	}{
		{regexp.MustCompile(`(?i)(?:[\s-]to[\s-]+|phase-|line-|фаза-)(?:neutral|earth|ground|нейтраль|земля)`), " "},
		{regexp.MustCompile(`(` + before + `(?:[UV]_?(?:L[123]|[ABCRYSabcry])-?|(?:L[123]|[ABCRYS])-))[NEGneg](` + after + `)`), "$1 $2"},
		{regexp.MustCompile(`(?i)a?synchronous|а?синхронн|analog(?:ue)? in\b`), " "},
		{regexp.MustCompile(`(?i)(?:phase|фаза)\s*([123]` + after + `)`), "phase L$1"},
	}
	// vtPattern is mostly the transformer, and only among VR and VS a phase.
	vtPattern    = regexp.MustCompile(`(` + before + `)VT\d?(` + after + `)`)
	phaseLetters = strings.NewReplacer("L1", "A", "L2", "B", "L3", "C", "RES", "N", "А", "A", "В", "B", "С", "C",
		"RED", "A", "YELLOW", "B", "BLUE", "C", "EARTH", "N", "GROUND", "N")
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

func reworded(text string) string {
	text = norm.NFKC.String(text) // Chinese text has letters of full width
	for _, r := range rewordings {
		text = r.pattern.ReplaceAllString(text, r.with)
	}
	return joinWords(strings.ReplaceAll(text, "- ", " "))
}

func (c *phaseClue) readWords(texts ...string) {
	namesVT := false
	for i, text := range texts {
		text = reworded(text)
		namesVT = namesVT || vtPattern.MatchString(text)
		text = vtPattern.ReplaceAllString(text, "${1}vt$2")
		texts[i] = text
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
	c.bare = true
	for _, pattern := range barePatterns {
		for _, text := range texts {
			if match := pattern.FindStringSubmatch(text); match != nil {
				c.letter = phaseLetters.Replace(strings.ToUpper(match[1]))
				return
			}
		}
	}
	if namesVT {
		c.letter = "T"
	}
}

// readClues gives the channels of one logical device the phases that their clues tell.
func readClues(run []*Channel) {
	letters := tellingLetters(run)
	seen := map[string]bool{}
	for i, c := range run {
		seen[letters[i]] = seen[letters[i]] || !c.clue.linked
	}
	phases := map[string]string{"A": "A", "B": "B", "C": "C", "N": "N", "R": "A"}
	alphabetic := seen["A"] || seen["C"]
	switch {
	case seen["R"] && seen["Y"] && alphabetic:
		phases["Y"] = "B"
		phases["B"] = "" // it may be blue
	case !alphabetic && (seen["Y"] || seen["R"] && seen["B"]):
		phases["Y"] = "B"
		phases["B"] = "C"
	case seen["R"]:
		phases["S"] = "B"
		phases["T"] = "C"
	}
	for i, c := range run {
		c.Phase = phases[letters[i]]
		if c.clue.linked {
			c.Phase = c.clue.letter
		}
	}
}

// tellingLetters leaves out a lone letter that most channels share, or three neighbours, since it names a line or a unit.
func tellingLetters(run []*Channel) []string {
	letters := make([]string, len(run))
	uses := map[string]int{}
	for _, c := range run {
		if !c.clue.linked {
			uses[c.clue.letter]++
		}
	}
	for first, end := 0, 0; first < len(run); first = end {
		letter := run[first].clue.letter
		for end < len(run) && run[end].clue.letter == letter {
			end++
		}
		shared := end-first >= 3 || uses[letter] > max(len(run)/2, 1)
		for i := first; i < end; i++ {
			if !shared || !run[i].clue.bare {
				letters[i] = letter
			}
		}
	}
	return letters
}
