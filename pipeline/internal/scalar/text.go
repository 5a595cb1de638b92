package scalar

import (
	"strconv"
	"strings"
	"unicode/utf8"
)

// AppendJSONString appends s as a JSON string that is also safe inside HTML.
func AppendJSONString(b []byte, s string) []byte {
	const hex = "0123456789abcdef"
	b = append(b, '"')
	for _, r := range s {
		switch {
		case r == '"' || r == '\\':
			b = append(b, '\\', byte(r))
		case r < ' ' || r == '<' || r == '>' || r == '&' || r == '\u2028' || r == '\u2029':
			b = append(b, '\\', 'u', hex[r>>12], hex[r>>8&15], hex[r>>4&15], hex[r&15])
		default:
			b = utf8.AppendRune(b, r)
		}
	}
	return append(b, '"')
}

// AppendCell appends s as a CSV cell. Text that a spreadsheet would run as a
// formula, or that a reader would trim, gets an apostrophe in front, which
// [Unguard] takes off again.
func AppendCell(b []byte, s string) []byte {
	guard := needsGuard(s)
	quote := guard
	for i := 0; i < len(s) && !quote; i++ {
		// Semicolons and tabs separate cells in some spreadsheets.
		quote = s[i] < ' ' || s[i] == '"' || s[i] == ',' || s[i] == ';'
	}
	if !quote {
		return append(b, s...)
	}
	b = append(b, '"')
	if guard {
		b = append(b, '\'')
	}
	b = append(b, strings.ReplaceAll(s, `"`, `""`)...)
	return append(b, '"')
}

// Unguard returns the text that [AppendCell] put an apostrophe before, and false
// if the unquoted cell has no such apostrophe.
func Unguard(cell []byte) ([]byte, bool) {
	if len(cell) > 1 && cell[0] == '\'' && needsGuard(cell[1:]) {
		return cell[1:], true
	}
	return cell, false
}

func needsGuard[T string | []byte](s T) bool {
	for len(s) > 0 && s[0] == '\'' {
		s = s[1:]
	}
	if len(s) == 0 {
		return false
	}
	if s[0] == '-' { // a negative integer is harmless
		for i := 1; i < len(s); i++ {
			if s[i]-'0' > 9 {
				return true
			}
		}
		return false
	}
	return s[0] == '=' || s[0] == '+' || s[0] == '@' || s[0] <= ' ' || s[len(s)-1] <= ' '
}

// Quote returns the start of a user's text, quoted for a message.
func Quote(b []byte) string {
	const limit = 48
	if len(b) > limit {
		return strconv.Quote(string(b[:limit])) + "..."
	}
	return strconv.Quote(string(b))
}
