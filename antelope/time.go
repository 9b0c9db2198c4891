package antelope

import (
	"fmt"
	"math"
	"strings"
	"time"
)

const (
	secondLayout    = "2006-01-02T15:04:05"
	blockEpochMilli = 946_684_800_000 // the start of 2000
	slotMilli       = 500
)

// parseTime reads a node's time, which is UTC with no zone. It also takes a
// zone, as JavaScript clients write one.
func parseTime(text []byte) (time.Time, error) {
	s := strings.Replace(strings.TrimSpace(string(text)), " ", "T", 1)
	t, err := time.Parse(secondLayout, s)
	if err != nil {
		if t, err = time.Parse(time.RFC3339, s); err != nil {
			return t, fmt.Errorf("%s is not a time: write it in UTC as 2030-01-31T12:00:00", quote(s))
		}
	}
	return t, nil
}

// appendMilli writes t with three decimals. The RFC 3339 layout has a fast
// path in package time; its zone is cut off again.
func appendMilli(b []byte, t time.Time) []byte {
	b = t.AppendFormat(b, time.RFC3339)
	ms := t.Nanosecond() / 1e6
	return append(b[:len(b)-1], '.', '0'+byte(ms/100), '0'+byte(ms/10%10), '0'+byte(ms%10))
}

// A TimePoint counts microseconds from 1970. Its text shows milliseconds.
type TimePoint int64

// NewTimePoint converts t.
func NewTimePoint(t time.Time) TimePoint { return TimePoint(t.UnixMicro()) }

// Time returns the moment in UTC.
func (t TimePoint) Time() time.Time { return time.UnixMicro(int64(t)).UTC() }

// String returns the time as nodes print it.
func (t TimePoint) String() string { return string(appendMilli(nil, t.Time())) }

// AppendText implements [encoding.TextAppender]. It never fails.
func (t TimePoint) AppendText(b []byte) ([]byte, error) { return appendMilli(b, t.Time()), nil }

// MarshalText implements [encoding.TextMarshaler].
func (t TimePoint) MarshalText() ([]byte, error) { return t.AppendText(nil) }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (t *TimePoint) UnmarshalText(text []byte) error {
	parsed, err := parseTime(text)
	if err == nil {
		*t = NewTimePoint(parsed)
	}
	return err
}

// A TimePointSec counts seconds from 1970, up to the year 2106.
type TimePointSec uint32

// NewTimePointSec converts t, dropping the fraction of a second.
func NewTimePointSec(t time.Time) TimePointSec { return TimePointSec(t.Unix()) }

// Time returns the moment in UTC.
func (t TimePointSec) Time() time.Time { return time.Unix(int64(t), 0).UTC() }

// String returns the time as nodes print it.
func (t TimePointSec) String() string { return t.Time().Format(secondLayout) }

// MarshalText implements [encoding.TextMarshaler].
func (t TimePointSec) MarshalText() ([]byte, error) { return []byte(t.String()), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (t *TimePointSec) UnmarshalText(text []byte) error {
	parsed, err := parseTime(text)
	if err != nil {
		return err
	}
	if parsed.Unix() < 0 || parsed.Unix() > math.MaxUint32 {
		return fmt.Errorf("%s is outside 1970 to 2106", quote(string(text)))
	}
	*t = NewTimePointSec(parsed)
	return nil
}

// A BlockTimestamp counts half-second slots from 2000, up to the year 2068.
type BlockTimestamp uint32

// NewBlockTimestamp returns the slot that holds t.
func NewBlockTimestamp(t time.Time) BlockTimestamp {
	return BlockTimestamp((t.UnixMilli() - blockEpochMilli) / slotMilli)
}

// Time returns the start of the slot in UTC.
func (t BlockTimestamp) Time() time.Time {
	return time.UnixMilli(blockEpochMilli + int64(t)*slotMilli).UTC()
}

// String returns the time as nodes print it.
func (t BlockTimestamp) String() string { return string(appendMilli(nil, t.Time())) }

// AppendText implements [encoding.TextAppender]. It never fails.
func (t BlockTimestamp) AppendText(b []byte) ([]byte, error) { return appendMilli(b, t.Time()), nil }

// MarshalText implements [encoding.TextMarshaler].
func (t BlockTimestamp) MarshalText() ([]byte, error) { return t.AppendText(nil) }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (t *BlockTimestamp) UnmarshalText(text []byte) error {
	parsed, err := parseTime(text)
	if err != nil {
		return err
	}
	if ms := parsed.UnixMilli() - blockEpochMilli; ms < 0 || ms/slotMilli > math.MaxUint32 {
		return fmt.Errorf("%s is outside 2000 to 2068", quote(string(text)))
	}
	*t = NewBlockTimestamp(parsed)
	return nil
}
