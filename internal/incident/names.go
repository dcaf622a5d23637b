package incident

import (
	"regexp"
	"strings"
	"unicode"

	"github.com/svrec/svrec/internal/config"
)

// anyOf matches any of some patterns in a spaced name. A space in a pattern is the edge of a word.
func anyOf(patterns ...string) *regexp.Regexp { return regexp.MustCompile(strings.Join(patterns, "|")) }

// The words by which relays and recorders name their signals, in English, Russian, Chinese and Portuguese.
var (
	// What speaks of a trip or a breaker and is neither: supervision, blocking, teleprotection, lamps, commands to close.
	notARole = anyOf(`fail`, `block`, ` blk `, ` blq `, `alarm`, `superv`, ` tcs `, `circuit supe`, `coil`, `ready`, `healthy`, `spring`, `test`,
		`led `, ` [rt]x`, `receiv`, ` send `, `reclos`, ` ar `, ` 79 `, `bf `, `unused`, `spare`, `record`, `manual`, `disconn`, `isolat`, `earthing`,
		`enable`, `line pickup`, `invalid`, `неиспр`, `блок`, `запрет`, `контр`, `цеп`, `уров`, `апв`, `резерв вх`, `осц`, `разъед`, `вывод`, `ввод`, `сигн`,
		`св[еи]тод`, `готов`, `ручн`, `при[её]м`, `недостов`, `失灵`, `告警`, `闭锁`, `重合`, `异常`, `远`)
	closedPosition = anyOf(` 52 ?a`, ` (cb|breaker|bkr|brk|xcbr|q[f0]?) (\S+ )*(closed|pos|position|status) `, `^ closed `, ` fech`,
		` рпв`, `выкл\S* (\S+ )*включ[её]н`, `^ включ[её]н`, `合位`)
	openPosition = anyOf(` 52 ?b`, ` (cb|breaker|bkr|brk|q[f0]?) (\S+ )*open(ed)? `, ` aberto`,
		` рпо`, `выкл\S* (\S+ )*отключ[её]н[оа]? `, `^ отключ[её]н[оа]? `, `分位`, `跳位`)
	tripWords   = anyOf(` trip`, `[^s]trip `, ` tr `, ` op `, ` operate`, ` tp[abc] `, ` 3 pt `, `disparo`, ` откл`, ` сраб`, `跳闸`, `跳[abc ]`, `动作`)
	pickupWords = anyOf(` start`, ` str `, `pick ?up`, `picked up`, ` pkp `, ` pu `, `partida`, ` пуск`, ` и?по `, ` ио `, `启动`, `起动`)

	phaseWords = map[string]*regexp.Regexp{
		"A": anyOf(` (a|а|l 1|tpa|tripa|phsa) `, `a相`),
		"B": anyOf(` (b|в|l 2|tpb|tripb|phsb) `, `b相`),
		"C": anyOf(` (c|с|l 3|tpc|tripc|phsc) `, `c相`),
	}
	contactLetter = regexp.MustCompile(` 52 [ab] `)
)

// spaced puts a name in lower case, with one space around each run of letters and each run of digits.
func spaced(name string) string {
	var out strings.Builder
	digit := false
	for _, r := range strings.ToLower(name) {
		if unicode.IsDigit(r) != digit {
			digit = !digit
			out.WriteByte(' ')
		}
		if !unicode.IsLetter(r) && !digit {
			r = ' '
		}
		out.WriteRune(r)
	}
	return " " + strings.Join(strings.Fields(out.String()), " ") + " "
}

// guessRole reads a role from a status channel's name. It has no name if there is none.
func guessRole(name string) role {
	words := spaced(name)
	r := role{guessed: true, phase: guessPhase(name)}
	switch {
	case notARole.MatchString(words):
	case closedPosition.MatchString(words):
		r.name = config.RoleBreaker
	case openPosition.MatchString(words):
		r.name = config.RoleBreaker
		r.inverted = true
	case pickupWords.MatchString(words):
		r.name = config.RolePickup
	case tripWords.MatchString(words):
		r.name = config.RoleTrip
	}
	return r
}

// guessPhase returns the one phase that a name speaks of, or "".
func guessPhase(name string) (phase string) {
	words := contactLetter.ReplaceAllString(spaced(name), " ")
	for letter, pattern := range phaseWords {
		if pattern.MatchString(words) {
			if phase != "" {
				return ""
			}
			phase = letter
		}
	}
	return phase
}
