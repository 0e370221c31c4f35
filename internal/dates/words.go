package dates

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

var token = regexp.MustCompile(`\d+|\pL+`)

// fold gives lower case without accents, and plain digits, dashes and spaces.
func fold(text string) string {
	text = strings.Map(func(r rune) rune {
		switch {
		case unicode.Is(unicode.Mn, r) || unicode.Is(unicode.Cf, r):
			return -1
		case unicode.Is(unicode.Pd, r) || r == '\u2212':
			return '-'
		case strings.ContainsRune("年月日", r):
			return ' '
		}
		return unicode.ToLower(r)
	}, norm.NFKD.String(text))
	return strings.Trim(strings.Join(strings.Fields(text), " "), `'"= `) // Spreadsheets mark text with these.
}

func isNumber(text string) bool { return text[0] >= '0' && text[0] <= '9' && len(text) <= 18 }

// number takes digits, few enough to fit.
func number(digits string) int {
	n, _ := strconv.Atoi(digits)
	return n
}

// monthNames are in English, French, German, Spanish, Portuguese, Italian and Dutch.
var monthNames = [12]string{
	"january janvier januar enero janeiro gennaio januari",
	"february fevrier februar febrero fevereiro febbraio februari",
	"march mars marz maerz mrz marzo marco maart mrt",
	"april avril abril aprile",
	"may mai mayo maio maggio mei",
	"june juin juni junio junho giugno",
	"july juillet juli julio julho luglio",
	"august aout agosto augustus",
	"september septembre septiembre setembro settembre",
	"october octobre oktober octubre outubro ottobre",
	"november novembre noviembre novembro",
	"december decembre dezember diciembre dezembro dicembre",
}

// monthOf returns the one month, from 1, whose name begins with a word of three letters or more, or else 0.
func monthOf(word string) (month int) {
	for i, names := range monthNames {
		if len(word) >= 3 && strings.Contains(" "+names, " "+word) {
			if month != 0 {
				return 0
			}
			month = i + 1
		}
	}
	return month
}

// seasonStarts holds the first month of each season in the north.
var seasonStarts = map[string]int{"spring": 3, "summer": 6, "autumn": 9, "fall": 9, "winter": 12}

// fillers are words that may stand between the parts of a date.
var fillers = strings.Fields("st nd rd th er of de del")

// parts are what a text holds of a date.
type parts struct {
	numbers       []string
	month, season int  // From a name, or 0.
	scattered     bool // Some unknown word stands between two numbers.
}

func partsOf(text string) (p parts) {
	var unknownEnd int // Of the last token, if it was an unknown word.
	for _, at := range token.FindAllStringIndex(text, -1) {
		word, afterUnknown := text[at[0]:at[1]], unknownEnd > 0
		switch month := monthOf(word); {
		case isNumber(word) && len(word) <= 2 && afterUnknown && unknownEnd == at[0]: // Part of a name, such as s2.
			continue
		case isNumber(word):
			p.numbers, p.scattered = append(p.numbers, word), p.scattered || afterUnknown && p.numbers != nil
		case month != 0:
			p.month, p.scattered = month, p.scattered || p.month != 0
		case seasonStarts[word] != 0:
			p.season, p.scattered = seasonStarts[word], p.scattered || p.season != 0
		case !slices.Contains(fillers, word):
			unknownEnd = at[1]
			continue
		}
		unknownEnd = 0
	}
	return p
}
