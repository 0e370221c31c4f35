package dates_test

import (
	"math"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/lcnb-go/landcover/internal/dates"
)

// Each has the earlier date first.
var ordered = []string{
	"2013|2017", "9|10", "0|1", "-2|-1", "2013-08|2017-06", "2011-6-1|2011-10-1", "2011/06/01|2011.07.01", "2011|2014-03-01",
	"01/06/2011|01/03/2014", "13/06/2011|01/07/2011", "06/13/2011|07/01/2011", "1.6.2011|2.7.2011", "6/1/11|3/1/14", "12/31/99|1/1/00",
	"06/2011|03/2014", "June 2011|April 2014", "Sept. 2011|Oct 2011", "1 June 2011|12 June 2011", "June 1st, 2011|2011-06-02",
	"Wednesday, June 1, 2011|Friday, July 1, 2011", "01-Jun-11|01-Mar-14", "Jun-11|Mar-14", "01JUN2011|01MAR2014", "Dec '99|Jan '00",
	"März 2011|Dezember 2011", "1 de junio de 2011|1 de agosto de 2011", "2011年6月1日|2011年10月1日", "２０１１|２０１４",
	"20110601|20140301", "01062011|01032014", "1062011|1032014", "201106|201203", "130103|180404", "062011|032014", "62011|32014", "2011152|2012001",
	"20110601|2014", "40695|41699", "40695|2014", "40695.25|40695.5", "2011.25|2011.5",
	"2011-06-01T09:00:00Z|2011-06-01T10:00:00Z", "2011-06-01T12:00+05:30|2011-06-01T08:00Z", "6/13/2011 9:00 AM|6/13/2011 1:00 PM",
	"01/06/2011 00:00:00|01/03/2014 00:00:00", "20110601T093000|20110601T1000", "S2B_20110601|S2A_20140301", "naip-2013|landsat-2017",
	"LE07_L2SP_015033_20110601_20200911|LC08_L2SP_015033_20140301_20200910", "2011-12|2012-13", "2005-2009|2010-2014",
	"Q4 2011|Q1 2012", "2011 Q1|2011 Q3", "2011-W9|2011-W23", "2011_099|2011_152", "2013a|2013b", "early 2011|late 2011", "wet 2011|dry 2012",
	"spring 2011|autumn 2011", "Summer 2011|Fall 2011", "winter 2011|spring 2012", "autumn 2011|spring 2012",
	"before|after", "Pre|POST", "pre-fire|post_fire", "preflood|postflood", "old|new", "baseline|current", "previous|present", "2011 pre|2011 post",
	"t9|t10", "T0|T1", "date 2|date 11", "epoch-9|epoch-10", "A|B", "June 2|June 11", "day 20|day 95", "t10|t99", "FY09|FY14",
}

var doubtful = []string{
	"01/06/2011|06/01/2011", "02/03/2011|01/04/2011", "01/06/11|01/03/14", "110601|140301", "2011|June 2011", "2011-06-01|1 June 2011",
	"wet|dry", "w|d", "leaf-on|leaf-off", "June|March", "spring|autumn", "winter 2011|summer 2011", "11-Jun|14-Mar", "11/01|02/01", "1.9|1.10",
	"2011.9|2011.10", "t-1|t-2", "t-1|t0", "5 years ago|10 years ago", "late spring|early autumn", "before|2011", "|2011", "a1|b2", "7|07",
	"1 czerwca 2011|12 marca 2011", "last|current", "98|05", "FY99|FY03", "naip_99|naip_12",
}

func TestOrder(t *testing.T) {
	t.Parallel()
	for _, pair := range ordered {
		a, b, _ := strings.Cut(pair, "|")
		forward, err := dates.Order(a, b, 40)
		if backward, _ := dates.Order(b, a, 40); err != nil || forward.Reversed || !backward.Reversed {
			t.Errorf("%s: got %v and %v, %v", pair, forward, backward, err)
		}
	}
	for _, pair := range doubtful {
		a, b, _ := strings.Cut(pair, "|")
		if order, err := dates.Order(a, b, 40); err == nil {
			t.Errorf("%s: got %v, want an error", pair, order)
		}
	}
	if order, err := dates.Order("spring 2011", "autumn 2011", math.NaN()); err == nil {
		t.Errorf("seasons in no known hemisphere: got %v", order)
	}
}

func FuzzOrder(f *testing.F) {
	for _, pair := range append(ordered, doubtful...) {
		a, b, _ := strings.Cut(pair, "|")
		f.Add(a, b, 40.0)
	}
	f.Fuzz(func(t *testing.T, a, b string, latitude float64) {
		forward, forwardErr := dates.Order(a, b, latitude)
		backward, backwardErr := dates.Order(b, a, latitude)
		if (forwardErr == nil) != (backwardErr == nil) || forwardErr == nil && forward.Reversed == backward.Reversed {
			t.Errorf("%q and %q: got %v, %v, and the other way round %v, %v", a, b, forward, forwardErr, backward, backwardErr)
		}
	})
}

var likeYearAndMonth = regexp.MustCompile(`^(?:19[5-9]|20[0-4])\d(?:0\d|1[0-2])$`)

// FuzzWrittenDays checks that two days in one layout are never put in the wrong order.
func FuzzWrittenDays(f *testing.F) {
	layouts := []string{
		"2006-01-02", "20060102", "02/01/2006", "1/2/2006", "2.1.2006", "02/01/06", "1/2/06", "06-01-02", "02012006", "01022006", "060102", "020106",
		"2 January 2006", "Jan 2, 2006", "02-Jan-06", "Jan-06", "January 2006", "01/2006", "200601", "012006", "2006002", "2006-002", time.RFC3339, time.RFC1123,
	}
	for i := range layouts {
		f.Add(uint16(11000+37*i), uint16(9+41*i), uint8(i))
	}
	f.Fuzz(func(t *testing.T, start, gap uint16, choice uint8) {
		first, layout := time.Date(1972, 1, int(start%20000), 0, 0, 0, 0, time.UTC), layouts[int(choice)%len(layouts)]
		a, b := first.Format(layout), first.AddDate(0, 0, 1+int(gap%3000)).Format(layout)
		if len(layout) == 6 && layout != "200601" && likeYearAndMonth.MatchString(a) && likeYearAndMonth.MatchString(b) {
			t.Skip("both also read as YYYYMM")
		}
		if order, err := dates.Order(a, b, 40); err == nil && order.Reversed {
			t.Errorf("%q was put after %q", a, b)
		}
	})
}
