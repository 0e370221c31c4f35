package table

import (
	"cmp"
	"math"
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/text/width"
)

var (
	wholeNumber   = regexp.MustCompile(`^(-?\d+)(?:[.,]0+)?$`)
	groupedNumber = regexp.MustCompile(`^-?[1-9]\d{0,2}(?:(?:,\d{3})+(?:\.0+)?|(?:\.\d{3})+(?:,0+)?|(?:[ ']\d{3})+(?:[.,]0+)?)$`)
	oneOrThousand = regexp.MustCompile(`^-?[1-9]\d{0,2}[.,]000$`)
	// The exponent needs its sign, since "12e3" may well be a name.
	scientific = regexp.MustCompile(`^(-?[1-9]|0)(?:[.,](\d+))?[eE]\+(\d{1,2})$`)
	decimal    = regexp.MustCompile(`^[-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][-+]?\d+)?$`)

	plainSigns = strings.NewReplacer("\u2212", "-", "\u2019", "'", "\u00a0", " ", "\u202f", " ", "\u2009", " ")
	ungrouped  = strings.NewReplacer(",", "", ".", "", " ", "", "'", "")
)

// narrow is the part of NFKC that is safe in a number: the whole would turn 10² into 102.
func narrow(cell string) string {
	return strings.TrimSpace(plainSigns.Replace(width.Fold.String(cell)))
}

// Number returns the plain digits of a whole number that a spreadsheet reformatted, as
// in "2013.0", "2,013" or "2.013E+03", and any other text unchanged. It keeps leading
// zeros, and leaves alone what has two readings ("1.000") or has lost digits ("2.01E+03").
func Number(cell string) string {
	text := narrow(cell)
	if oneOrThousand.MatchString(text) {
		return cell
	}
	if parts := wholeNumber.FindStringSubmatch(text); parts != nil {
		return parts[1]
	}
	if groupedNumber.MatchString(text) {
		if last := strings.LastIndexAny(text, ",. '"); text[last] != text[strings.IndexAny(text, ",. '")] && strings.ContainsAny(text[last:], ".,") {
			text = text[:last] // A mark unlike the first begins the decimals.
		}
		return ungrouped.Replace(text)
	}
	if parts := scientific.FindStringSubmatch(text); parts != nil {
		exponent, _ := strconv.Atoi(parts[3])
		if decimals := parts[2]; exponent <= len(decimals) && strings.Trim(decimals[exponent:], "0") == "" {
			return cmp.Or(strings.TrimLeft(parts[1]+decimals[:exponent], "0"), "0")
		}
	}
	return cell
}

// Float reads a number too small to have its digits grouped, so a comma is a decimal mark.
func Float(cell string) (value float64, ok bool) {
	text := narrow(cell)
	if !decimal.MatchString(text) {
		return 0, false
	}
	value, err := strconv.ParseFloat(strings.Replace(text, ",", ".", 1), 64)
	return value, err == nil && !math.IsInf(value, 0)
}
