package table

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/trackline/trackline/pipeline/internal/scalar"
)

var errNotADate = errors.New("is not a date such as 2024-05-31")

// A writtenDate is the parts of a date, in the order in which they were written.
type writtenDate struct {
	numbers, widths [3]int
	count           int
	month           int  // if it was a word
	separator       byte // after the first number
}

func splitDate(text []byte) (d writtenDate, ok bool) {
	if isDigits(text) && (len(text) == 6 || len(text) == 8) {
		n := len(text)
		text = fmt.Appendf(nil, "%s-%s-%s", text[:n-4], text[n-4:n-2], text[n-2:])
	}
	for len(text) > 0 {
		n, rest := leadingNumber(text)
		word := text[:len(text)-len(bytes.TrimLeftFunc(text, func(r rune) bool { return (r|0x20)-'a' < 26 && r >= 'A' }))]
		switch width := len(text) - len(rest); {
		case width > 0 && d.count == len(d.numbers):
			return d, false
		case width > 0:
			if d.count == 0 && len(rest) > 0 {
				d.separator = rest[0]
			}
			d.numbers[d.count], d.widths[d.count] = n, width
			d.count, text = d.count+1, rest
		case len(word) == 0:
			text = text[1:]
		default:
			if month := monthNamed(word); month > 0 && d.month == 0 {
				d.month = month
			} else if !isWeekday(word) && !slices.Contains([]string{"st", "nd", "rd", "th", "at"}, string(word)) {
				return d, false
			}
			text = text[len(word):]
		}
	}
	return d, d.count == 3 && d.month == 0 || d.count == 2 && d.month > 0
}

var (
	months   = strings.Fields("january february march april may june july august september october november december")
	weekdays = strings.Fields("monday tuesday wednesday thursday friday saturday sunday")
)

// monthNamed returns zero for a word that begins no month's name.
func monthNamed(word []byte) int { return indexOfName(months, word) + 1 }

func isWeekday(word []byte) bool { return indexOfName(weekdays, word) >= 0 }

func indexOfName(names []string, word []byte) int {
	return slices.IndexFunc(names, func(name string) bool {
		return len(word) >= 3 && len(word) <= len(name) && strings.EqualFold(name[:len(word)], string(word))
	})
}

// parseDate returns the midnight that begins a written day, as if in UTC.
func (c *clock) parseDate(text []byte) (int64, error) {
	d, ok := splitDate(text)
	if !ok {
		return 0, fmt.Errorf("%s %w", scalar.Quote(text), errNotADate)
	}
	order := c.order
	switch {
	case d.month > 0 && (d.widths[0] == 4 || order == "ymd" && d.widths[1] != 4):
		d.numbers, order = [3]int{d.numbers[0], d.month, d.numbers[1]}, "ymd"
	case d.month > 0:
		d.numbers, d.widths[2], order = [3]int{d.numbers[0], d.month, d.numbers[1]}, d.widths[1], "dmy"
	case d.widths[0] == 4:
		order = "ymd"
	case order == "":
		var err error
		if order, err = c.findOrder(d, text); err != nil {
			return 0, err
		}
	}
	t, ok := d.in(order)
	if !ok && d.month == 0 && d.widths[0] != 4 {
		return 0, fmt.Errorf("%s is no day in the order %s, which --date-order can change", scalar.Quote(text), order)
	} else if !ok {
		return 0, fmt.Errorf("%s %w", scalar.Quote(text), errNotADate)
	}
	return t, nil
}

// in reads the three numbers in an order such as "dmy".
func (d *writtenDate) in(order string) (int64, bool) {
	y := strings.IndexByte(order, 'y')
	year := d.numbers[y]
	if d.widths[y] == 2 {
		if year += 1900; year < 1970 {
			year += 100
		}
	}
	return scalar.Date(year, d.numbers[strings.IndexByte(order, 'm')], d.numbers[strings.IndexByte(order, 'd')])
}

// findOrder settles the order of day and month by d, or by the dates that follow it.
func (c *clock) findOrder(d writtenDate, text []byte) (string, error) {
	dayFirst, isDayFirst := d.in("dmy")
	monthFirst, isMonthFirst := d.in("mdy")
	_, isYearFirst := d.in("ymd")
	switch {
	case isYearFirst && d.separator == '-' && d.widths[2] == 2:
		return "", ambiguous("the year could be first or last in %s: give --date-order ymd, dmy or mdy", scalar.Quote(text))
	case !isDayFirst && !isMonthFirst, isDayFirst && isMonthFirst && dayFirst == monthFirst:
		return "dmy", nil // either order gives the same, and proves nothing
	case !isMonthFirst:
		c.order = "dmy"
	case !isDayFirst:
		c.order = "mdy"
	default:
		if c.order = c.orderAhead(d); c.order == "" && d.separator == '.' {
			c.order = "dmy" // as in every country that writes dates with points
		}
	}
	if c.order == "" {
		return "", ambiguous("the day or the month could be first in %s: give --date-order dmy or --date-order mdy", scalar.Quote(text))
	}
	c.Note("dates are read " + map[string]string{"dmy": "day first", "mdy": "month first"}[c.order] + ": --date-order can change that")
	return c.order, nil
}

// orderAhead searches the unread input for a date like d that can be read only
// one way. It waits for more of a recording, where the alternative is to stop.
func (c *clock) orderAhead(like writtenDate) string {
	for from := 0; ; {
		rest := c.window.rest()
		// The last few bytes may be a date cut short, so they are searched again.
		if order := orderIn(rest, from, like); order != "" {
			return order
		}
		from = max(0, len(rest)-len("-12-2024 "))
		if like.separator == '.' || c.Now != nil || len(rest) >= maxLookAhead || !c.window.extend() {
			return ""
		}
	}
}

func orderIn(text []byte, from int, like writtenDate) string {
	for i := max(from, 1); i < len(text); i++ {
		if text[i] != like.separator || text[i-1]-'0' > 9 {
			continue
		}
		inDate := func(j int) bool { return text[j]-'0' <= 9 || text[j] == like.separator }
		start, end := i, i
		for start > 0 && i-start < 4 && inDate(start-1) {
			start--
		}
		for end < len(text) && inDate(end) {
			end++
		}
		i = end
		if d, ok := splitDate(text[start:end]); ok && d.widths[0] <= 2 && d.widths[2] == like.widths[2] {
			_, isDayFirst := d.in("dmy")
			if _, isMonthFirst := d.in("mdy"); isDayFirst != isMonthFirst {
				return map[bool]string{true: "dmy", false: "mdy"}[isDayFirst]
			}
		}
	}
	return ""
}
