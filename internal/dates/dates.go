// Package dates finds which of two dates is the earlier, however people and spreadsheets wrote them.
//
// A text may have several readings: 01/06/2011 is in June or in January. Two dates have an order only if all their
// readings agree on it.
package dates

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"
)

// An Ordering says which of two dates is the earlier.
type Ordering struct {
	Reversed bool // The second is.
	// Basis completes "ordered by". It is "" for plain numbers and ISO dates, which need no remark.
	Basis string
}

// maxLength is longer than any product's name.
const maxLength = 200

// Order compares two dates of a place at some latitude, which decides the seasons and may be NaN.
func Order(a, b string, latitude float64) (Ordering, error) {
	return orderBy(a, b, func(text string) []reading { return readingsOf(text, latitude) })
}

// orderBy takes the readings of a folded text from read.
func orderBy(a, b string, read func(text string) []reading) (Ordering, error) {
	doubt := func(cause string) (Ordering, error) {
		return Ordering{}, fmt.Errorf("cannot tell which of the dates %.60q and %.60q is the earlier, since %s; write them as YYYY or YYYY-MM-DD, or as before and after", a, b, cause)
	}
	if len(a) > maxLength || len(b) > maxLength {
		return doubt("one is too long")
	}
	x, y := fold(a), fold(b)
	decide := func(sign int, basis string) (Ordering, error) {
		if plain.MatchString(x) && plain.MatchString(y) {
			basis = ""
		}
		return Ordering{sign > 0, basis}, nil
	}
	sign, relation := compareReadings(read(x), read(y))
	switch relation {
	case apart:
		return decide(sign, "the calendar")
	case disputed:
		return doubt("they can be read in more than one way")
	case overlapping:
		return doubt("their times may overlap")
	}
	if sign := compareStages(x, y); sign != 0 {
		return decide(sign, "their words")
	}
	if relation != same && acrossCentury(x, y) {
		return doubt("they may be years of two digits")
	}
	if sign := compareCounts(x, y, relation == same); sign != 0 {
		return decide(sign, "the number or letter in which they differ")
	}
	if relation == same {
		return doubt("they name the same time")
	}
	return doubt("they are not both dates with a year")
}

var (
	plain = regexp.MustCompile(`^(?:\d{1,4}|(?:19|20)\d\d(?:-[01]\d(?:-[0-3]\d)?|[01]\d[0-3]\d))$`)
	// run splits a text into numbers, words and what lies between them.
	run     = regexp.MustCompile(`\d+|\pL+|[^\d\pL]+`)
	integer = regexp.MustCompile(`^[-+]?\d{1,18}$`)
	// countdown matches names whose numbers may run back in time.
	countdown = regexp.MustCompile(`^[ty] ?- ?\d|\b(?:ago|back|bp|bce?)\b|minus|lag|before|prior`)
)

// shortNumber matches a name that ends in its only number, of two digits.
var shortNumber = regexp.MustCompile(`^(\D*)(\d\d)$`)

// counters are words after which a number is no year.
var counters = strings.Fields("t d day doy date time step epoch scene image img")

// acrossCentury reports whether two names, such as FY99 and FY03, have one order as numbers and the other as likely years.
func acrossCentury(a, b string) bool {
	x, y := shortNumber.FindStringSubmatch(a), shortNumber.FindStringSubmatch(b)
	if x == nil || y == nil || x[1] != y[1] || slices.Contains(counters, token.FindString(x[1])) {
		return false
	}
	return yearOf(min(x[2], y[2])) >= 2000 && max(x[2], y[2]) >= "70"
}

// stages are words for the first, the middle and the last of a series.
var stages = [3][]string{
	strings.Fields("before pre prior previous old older past then earlier early first start begin beginning initial baseline historic historical from avant vorher antes"),
	strings.Fields("mid middle during"),
	strings.Fields("after post next new newer now later late second last end final followup current present recent latest to apres nachher despues depois"),
}

// stageOf returns the stage that a text names, or -1, and the rest of the text.
func stageOf(text string) (stage int, rest string) {
	stage = -1
	for _, word := range token.FindAllString(text, -1) {
		found := slices.IndexFunc(stages[:], func(words []string) bool { return slices.Contains(words, word) })
		if found >= 0 {
			word = ""
		} else if event, ok := strings.CutPrefix(word, "pre"); ok {
			found, word = 0, event
		} else if event, ok := strings.CutPrefix(word, "post"); ok {
			found, word = 2, event
		}
		if found >= 0 && stage >= 0 {
			return -1, ""
		}
		stage, rest = max(stage, found), rest+word
	}
	return stage, rest
}

// compareStages orders such names as "pre-fire" and "post-fire", and returns 0 for others.
func compareStages(a, b string) int {
	x, restA := stageOf(a)
	y, restB := stageOf(b)
	if x < 0 || y < 0 || restA != restB && restA != "" && restB != "" {
		return 0
	}
	return x - y
}

// compareCounts orders names that differ in one number or one lone letter, and returns 0 for others. Bare numbers with
// marks between them, such as 11/01 and 02/01, may be dates without a year, and count only within the same known time.
func compareCounts(a, b string, sameTime bool) (sign int) {
	if integer.MatchString(a) && integer.MatchString(b) {
		return cmp.Compare(number(a), number(b))
	}
	xs, ys := run.FindAllString(a, -1), run.FindAllString(b, -1)
	if len(xs) != len(ys) || countdown.MatchString(a) || countdown.MatchString(b) || !sameTime && !strings.ContainsFunc(a, unicode.IsLetter) {
		return 0
	}
	isLetter := func(text string) bool { return len(text) == 1 && unicode.IsLetter(rune(text[0])) }
	for i, x := range xs {
		switch y := ys[i]; {
		case x == y:
		case sign != 0:
			return 0
		case isNumber(x) && isNumber(y):
			sign = cmp.Compare(number(x), number(y))
		case isLetter(x) && isLetter(y) && (x == "a" || y == "a"): // Others, as in w and d, are more likely initials.
			sign = cmp.Compare(x, y)
		default:
			return 0
		}
	}
	return sign
}
