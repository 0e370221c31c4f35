package dates

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

// A reading is a span of time that a text may mean.
type reading struct {
	from, to time.Time
	// convention is what the reading assumes, such as "dmy", or "" if nothing. Two dates of a list are taken to share one if they can.
	convention string
}

// yearThenMonth is the convention YYYYMM. Other dates of six digits so seldom fit it that it decides if both do.
const yearThenMonth = "ym"

// A relation is how two dates lie in the calendar.
type relation int

const (
	unknown relation = iota // One has no reading.
	same
	apart
	overlapping
	disputed // Readings disagree.
)

// compareReadings also returns, for dates that are apart, -1 if the first is the earlier and 1 if not.
func compareReadings(as, bs []reading) (sign int, r relation) {
	if len(as) > 0 && len(bs) > 0 && as[0].convention == yearThenMonth && bs[0].convention == yearThenMonth {
		return as[0].compare(bs[0])
	}
	for _, shared := range []bool{true, false} {
		for _, a := range as {
			for _, b := range bs {
				if shared && a.convention != b.convention && a.convention != "" && b.convention != "" {
					continue
				}
				s, found := a.compare(b)
				if r != unknown && (s != sign || found != r) {
					return 0, disputed
				}
				sign, r = s, found
			}
		}
		if r != unknown {
			break
		}
	}
	return sign, r
}

func (a reading) compare(b reading) (int, relation) {
	switch {
	case !a.to.After(b.from):
		return -1, apart
	case !b.to.After(a.from):
		return 1, apart
	case a.from.Equal(b.from) && a.to.Equal(b.to):
		return 0, same
	}
	return 0, overlapping
}

var (
	clock        = regexp.MustCompile(`(?:t|[ _,]+)([01]?\d|2[0-3]):([0-5]\d)(?::([0-5]\d)(?:[.,]\d+)?)? ?([ap]m)? ?(?:z|utc|gmt)?(?:([-+][01]\d):?([0-5]\d)?)?`)
	compactClock = regexp.MustCompile(`^((?:19|20)\d\d[01]\d[0-3]\d)[t_ -]?([01]\d|2[0-3])([0-5]\d)([0-5]\d)?z?$`)
	decimal      = regexp.MustCompile(`^(\d{4,5})[.,](\d+)$`)
	// shortYear matches how a spreadsheet shows a month, and a year with an apostrophe.
	shortYear = regexp.MustCompile(`^\pL+\.?-\d\d$|['’]\d\d$`)
)

// readingsOf takes folded text.
func readingsOf(text string, latitude float64) []reading {
	text = compactClock.ReplaceAllStringFunc(text, func(whole string) string {
		m := compactClock.FindStringSubmatch(whole)
		return strings.TrimSuffix(m[1]+" "+m[2]+":"+m[3]+":"+m[4], ":")
	})
	date := clock.ReplaceAllString(text, " ")
	p := partsOf(date)
	if shortYear.MatchString(text) && len(p.numbers) == 1 && len(p.numbers[0]) == 2 && p.month+p.season > 0 {
		p.numbers[0] = strconv.Itoa(yearOf(p.numbers[0]))
	}
	readings := p.exactReadings(latitude)
	if m := decimal.FindStringSubmatch(text); m != nil {
		readings = append(readings, fractionOf(m[1], m[2])...)
	}
	if readings == nil {
		return p.roughReadings()
	}
	if m := clock.FindStringSubmatch(text); m != nil {
		for i := range readings {
			readings[i].from = readings[i].from.Add(timeOfDay(m))
			readings[i].to = readings[i].from.Add(time.Second)
		}
	}
	return readings
}

// timeOfDay takes a match of clock, and gives UTC if that names a zone.
func timeOfDay(m []string) time.Duration {
	hour, zone := number(m[1]), 60*number(strings.TrimLeft(m[5], "+-"))+number(m[6])
	if m[4] != "" {
		hour %= 12
	}
	if m[4] == "pm" {
		hour += 12
	}
	if strings.HasPrefix(m[5], "-") {
		zone = -zone
	}
	return time.Duration((60*hour+number(m[2])-zone)*60+number(m[3])) * time.Second
}

// exactReadings account for all of the numbers.
func (p parts) exactReadings(latitude float64) []reading {
	n, month := p.numbers, strconv.Itoa(p.month)
	switch {
	case p.scattered:
	case p.season > 0 && len(n) == 1 && isYear(n[0]):
		return seasonsOf(number(n[0]), p.season, latitude)
	case p.month > 0 && len(n) == 1:
		return wholeMonth(n[0], month)
	case p.month > 0 && len(n) == 2 && isYear(n[0]):
		return day("", n[0], month, n[1])
	case p.month > 0 && len(n) == 2:
		return day("", n[1], month, n[0])
	case p.month > 0:
	case len(n) == 3 && isYear(n[0]):
		return day("", n[0], n[1], n[2])
	case len(n) == 3:
		return anyDay(n[0], n[1], n[2])
	case len(n) == 2:
		return slices.Concat(wholeMonth(n[0], n[1]), wholeMonth(n[1], n[0]), yearsOf(n[0], n[1]))
	case len(n) == 1:
		return compact(n[0])
	}
	return nil
}

// roughReadings pick a date out of a longer name, such as a product's: the first YYYYMMDD, or else the only year.
func (p parts) roughReadings() []reading {
	for _, n := range p.numbers {
		if len(n) == 8 {
			if found := day("", n[:4], n[4:6], n[6:]); found != nil {
				return found
			}
		}
	}
	if years := slices.DeleteFunc(slices.Clone(p.numbers), func(n string) bool { return !isYear(n) }); len(years) == 1 {
		return months("", number(years[0]), 1, 12)
	}
	return nil
}

// compact reads digits without marks. A spreadsheet drops their leading zero, or shows a date as its count of days.
func compact(n string) (readings []reading) {
	switch len(n) {
	case 4:
		return yearsOf(n, n)
	case 5:
		if readings = append(fractionOf(n, ""), assuming("my", wholeMonth(n[1:], n[:1]))...); readings == nil {
			readings = compact("0" + n)
		}
	case 6:
		if n >= "1950" && n < "2050" {
			readings = assuming(yearThenMonth, wholeMonth(n[:4], n[4:]))
		}
		readings = slices.Concat(readings, assuming("my", wholeMonth(n[2:], n[:2])), anyDay(n[:2], n[2:4], n[4:]))
	case 7:
		if ordinal := number(n[4:]); isYear(n[:4]) && ordinal >= 1 && ordinal <= 366 {
			readings = days("ordinal", number(n[:4]), 1, ordinal)
		}
		readings = append(readings, compact("0"+n)...)
	case 8:
		if readings = day("", n[:4], n[4:6], n[6:]); readings == nil {
			readings = anyDay(n[:2], n[2:4], n[4:])
		}
	}
	return readings
}

func assuming(convention string, readings []reading) []reading {
	for i := range readings {
		readings[i].convention = convention
	}
	return readings
}

// fractionOf reads a decimal year, or a spreadsheet's count of days from 1954 to 2036.
func fractionOf(whole, decimals string) []reading {
	fraction, _ := strconv.ParseFloat("0."+decimals, 64) // They are digits.
	const oneDay = 24 * time.Hour
	var readings []reading
	unit := oneDay
	if n := number(whole); isYear(whole) {
		readings, unit = days("decimal", n, 1, 1), 365*oneDay
	} else if n >= 20000 && n < 50000 {
		readings = days("serial", 1899, 12, 30+n)
	}
	if readings != nil && decimals != "" {
		readings[0].from = readings[0].from.Add(time.Duration(fraction * float64(unit)))
		readings[0].to = readings[0].from.Add(time.Second)
	}
	return readings
}

func isYear(n string) bool { return len(n) == 4 && n >= "1800" && n < "2200" }

// yearOf takes two digits for 1941 to 2040. It returns 0 for what is no year.
func yearOf(n string) int {
	switch {
	case isYear(n):
		return number(n)
	case len(n) == 2:
		return 1941 + (number(n)+59)%100
	}
	return 0
}

// anyDay reads three numbers of which the first is no whole year.
func anyDay(a, b, c string) []reading {
	readings := append(day("dmy", c, b, a), day("mdy", c, a, b)...)
	if len(b) == 2 && len(c) == 2 {
		readings = append(readings, day("ymd", a, b, c)...)
	}
	return readings
}

// day returns nothing for a day that does not exist.
func day(convention, year, month, day string) []reading {
	if yearOf(year) == 0 || len(month) > 2 || len(day) > 2 {
		return nil
	}
	found := days(convention, yearOf(year), number(month), number(day))
	if int(found[0].from.Month()) != number(month) || found[0].from.Day() != number(day) {
		return nil
	}
	return found
}

func wholeMonth(year, month string) []reading {
	if !isYear(year) || len(month) > 2 || number(month) < 1 || number(month) > 12 {
		return nil
	}
	return months("", number(year), number(month), 1)
}

// yearsOf reads a span such as 2011-2014. Two years in a row, as in 2012-13, are a season that runs from one into the other.
func yearsOf(first, last string) []reading {
	switch from, to := number(first), yearOf(last); {
	case !isYear(first) || to < from || len(last) == 2 && (number(last) <= 12 || to != from+1):
		return nil
	case to == from+1:
		return months("", from, 7, 12)
	default:
		return months("", from, 1, 12*(to-from+1))
	}
}

// seasonsOf has a reading for each hemisphere that the latitude allows. A season that begins in December may be named
// after either of its years.
func seasonsOf(year, northernStart int, latitude float64) (readings []reading) {
	add := func(hemisphere string, start int) {
		if start == 12 {
			readings = append(readings, months(hemisphere, year-1, start, 3)...)
		}
		readings = append(readings, months(hemisphere, year, start, 3)...)
	}
	if !(latitude < 0) {
		add("north", northernStart)
	}
	if !(latitude >= 0) {
		add("south", (northernStart+5)%12+1)
	}
	return readings
}

func days(convention string, year, month, day int) []reading {
	from := time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC)
	return []reading{{from, from.AddDate(0, 0, 1), convention}}
}

func months(convention string, year, month, count int) []reading {
	from := time.Date(year, time.Month(month), 1, 0, 0, 0, 0, time.UTC)
	return []reading{{from, from.AddDate(0, count, 0), convention}}
}
