package nmea_test

import (
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/trackline/trackline/bench/need"
	"github.com/trackline/trackline/pipeline/feed/internal/calendar"
	"github.com/trackline/trackline/pipeline/feed/internal/decodetest"
	"github.com/trackline/trackline/pipeline/feed/internal/format"
	"github.com/trackline/trackline/pipeline/feed/internal/gpx"
	"github.com/trackline/trackline/pipeline/feed/internal/nmea"
	"github.com/trackline/trackline/tracker"
)

const velocity = tracker.HasSpeed | tracker.HasCourse

func summed(body string) string {
	var sum byte
	for _, c := range []byte(body) {
		sum ^= c
	}
	return fmt.Sprintf("%s*%02X", body, sum)
}

// log makes lines of the sentences, with checksums.
func log(bodies ...string) string {
	var text strings.Builder
	for _, body := range bodies {
		text.WriteString("$" + summed(body) + "\r\n")
	}
	return text.String()
}

func gga(clock string) string {
	return "GPGGA," + clock + ",5954.6000,N,01045.0000,E,1,09,1.0,20.0,M,39.4,M,,"
}

func rmc(clock, date string) string {
	return "GPRMC," + clock + ",A,5954.6000,N,01045.0000,E,10.0,90.0," + date + ",,,A"
}

func TestSample(t *testing.T) {
	r := decodetest.File(t, nmea.Format, "testdata/drive.nmea").Want(t, 5, 0)
	r.WantTimes(t, "2024-12-31T23:59:57Z", "2024-12-31T23:59:58Z", "2024-12-31T23:59:59Z", "2025-01-01T00:00:00Z")
	decodetest.Same(t, r.Rows[4], tracker.Measurement{
		Time: decodetest.Time("2025-01-01T00:00:01Z"), Frame: tracker.Geodetic, Position: [3]float64{59.91036, 10.75, 21.5},
		Speed: 19.44 * 1852 / 3600, Sigma: 0.8, Has: velocity | tracker.HasVertical | tracker.HasSigma,
	}, 1e-9)
	if math.Abs(r.Rows[0].Sigma-3.6) > 1e-9 || r.Skipped[nmea.SkipNoFix] != 1 || r.Places[0] != "line 4" || len(r.Notes) != 0 {
		t.Errorf("%+v", r)
	}
}

func TestSampleAgreesWithGPSBabel(t *testing.T) {
	text := decodetest.Output(t, nil, need.Tool(t, "gpsbabel"), "-t", "-i", "nmea", "-f", "testdata/drive.nmea", "-o", "gpx", "-F", "-")
	theirs := decodetest.Text(t, gpx.Format, text).Want(t, 5, 0)
	for i, m := range decodetest.File(t, nmea.Format, "testdata/drive.nmea").Rows {
		m.Sigma, m.Speed = theirs.Rows[i].Sigma, math.Round(m.Speed*100)/100 // GPX has no place for the error of GST
		decodetest.Same(t, m, theirs.Rows[i], 1e-4)                          // GPSBabel may take the coarser position of RMC
	}
}

func TestEpochs(t *testing.T) {
	const gll = "GPGLL,3351.0000,S,07030.0000,W"
	for name, c := range map[string]struct {
		text string
		rows int
		has  tracker.Fields
	}{
		"GLL and VTG":         {log(gll+",120000,A", "GPVTG,90.0,T,,M,,N,36.0,K"), 1, velocity},
		"old VTG":             {log(gll+",120000,A", "GPVTG,90.0,88.0,19.4,36.0"), 1, velocity},
		"GLL with no time":    {log(gll, gll), 2, 0},
		"that beside RMC":     {log(gll, rmc("120000", "010125"), gll, rmc("120001", "010125")), 2, velocity},
		"GNS":                 {log("GNGNS,120000.00,5954.6,N,01045.0,E,NA,09,1.0,20.0,39.4,,"), 1, tracker.HasVertical | tracker.HasSigma},
		"GST first":           {log("GPGST,120000,1,1,1,0,2,2,3", gll+",120000,A"), 1, tracker.HasSigma},
		"GST of another time": {log(gll+",120001,A", "GPGST,120000,1,1,1,0,2,2,3", gll+",120001,A"), 1, 0},
		"RMC without tenths":  {log(gll+",120000.4,A", rmc("120000", "010125")), 1, velocity},
		"5 Hz":                {log(gll+",120000.0,A", gll+",120000.2,A", gll+",120000.4,A"), 3, 0},
		"no checksums":        {"$" + gll + ",120000,A\n$" + gll + ",120001,A", 2, 0},
		"a lost line end":     {strings.ReplaceAll(log(gll+",120000,A", gll+",120001,A"), "\r\n", ""), 2, 0},
		"binary between":      {"\xb5b\x01$\x00" + log(gll+",120000,A"), 1, 0},
		"a maker's own RMC":   {log("PGRMC,A,218.8,100,,,,,,A,3,1,2,4,30", gll+",120000,A"), 1, 0},
		"the equator":         {log("GPGLL,0000.000,N,07830.000,W,120000,A"), 1, 0},
	} {
		t.Run(name, func(t *testing.T) {
			if got := decodetest.Text(t, nmea.Format, c.text).Want(t, c.rows, 0).Rows[0].Has; got != c.has {
				t.Errorf("has %05b, want %05b", got, c.has)
			}
		})
	}
}

func TestNoFixMakesNoRow(t *testing.T) {
	r := decodetest.Text(t, nmea.Format, log(
		"GPGGA,120000,5954.6,N,01045.0,E,0,00,,,M,,M,,",
		"GPRMC,120001,V,5954.6,N,01045.0,E,,,010125,,",
		"GPRMC,120002,A,5954.6,N,01045.0,E,,,010125,,,N",
		"GPGLL,5954.6,N,01045.0,E,120003,V",
		"GPGGA,120004,0000.0000,N,00000.0000,E,1,04,1.0,0,M,,M,,",
	)).Want(t, 0, 0)
	if r.Skipped[nmea.SkipNoFix] != 5 {
		t.Errorf("skipped %v", r.Skipped)
	}
}

func TestDamageIsNamedAndCostsOneLine(t *testing.T) {
	for want, line := range map[string]string{
		"checksum":             strings.Replace(log(gga("120001")), "5954", "5955", 1),
		"cut short":            "$" + gga("120001")[:52] + "\n",
		"latitude":             log(strings.Replace(gga("120001"), "5954", "5974", 1)),
		"E or W":               log(strings.Replace(gga("120001"), ",E,", ",,", 1)),
		"altitude":             log(strings.Replace(gga("120001"), "20.0", "NaN", 1)),
		"time":                 log(gga("250001")),
		"date":                 log(rmc("120001", "300225")),
		"not an NMEA sentence": "hello\n",
		"limit":                strings.Repeat("$", 1<<17) + "\n",
	} {
		r := decodetest.Text(t, nmea.Format, log(gga("120000"))+line+log(gga("120002"))).Want(t, 2, 1)
		if !strings.HasPrefix(r.Damaged[0], "line 2: ") || !strings.Contains(r.Damaged[0], want) {
			t.Errorf("%q lacks line 2 or %q", r.Damaged[0], want)
		}
	}
}

func TestDatelessLogAcrossMidnight(t *testing.T) {
	text := log(gga("235958"), gga("000000"), gga("235959"), gga("000001"))
	r := decodetest.Read(t, nmea.Format, strings.NewReader(text), format.Options{Date: time.Date(2024, 2, 29, 0, 0, 0, 0, time.UTC)})
	r.Want(t, 4, 0).WantTimes(t, "2024-02-29T23:59:58Z", "2024-03-01T00:00:00Z", "2024-02-29T23:59:59Z", "2024-03-01T00:00:01Z")
	bare := decodetest.Text(t, nmea.Format, text)
	bare.Want(t, 4, 0).WantTimes(t, "1970-01-01T23:59:58Z", "1970-01-02T00:00:00Z")
	if len(r.Notes) != 0 || !slices.Equal(bare.Notes, []string{calendar.NoDate}) {
		t.Errorf("notes %q with a date, and %q without", r.Notes, bare.Notes)
	}
}

func TestDateReachesBackToEarlierFixes(t *testing.T) {
	early := log(gga("235958"), gga("235959"))
	for _, text := range []string{
		early + log(gga("000000"), rmc("000000", "010125")),
		early + log("GPZDA,000000,01,01,2025,00,00", gga("000000")),
		"1735689598200 " + log(gga("235958")) + log(gga("235959"), gga("000000")),
	} {
		r := decodetest.Text(t, nmea.Format, text).Want(t, 3, 0)
		r.WantTimes(t, "2024-12-31T23:59:58Z", "2024-12-31T23:59:59Z", "2025-01-01T00:00:00Z")
	}
}

func TestDamagedDatesNeedWitnesses(t *testing.T) {
	withDates := func(dates ...string) string {
		var text string
		for i, date := range dates {
			clock := fmt.Sprintf("12000%d", i)
			text += log(gga(clock)) + "$" + rmc(clock, date) + "*00\n"
		}
		return text
	}
	decodetest.Text(t, nmea.Format, withDates("010125", "010125", "010125")).Want(t, 3, 3).WantTimes(t, "2025-01-01T12:00:00Z")
	decodetest.Text(t, nmea.Format, withDates("010125", "020125", "010125")).Want(t, 3, 3).WantTimes(t, "1970-01-01T12:00:00Z")
}

func TestWeekRollover(t *testing.T) {
	const now = "2025-01-01T12:00:01Z" // 1,024 weeks after 2005-05-18
	early := log(gga("115959"), gga("120000"), rmc("120000", "180505"))
	r := decodetest.Read(t, nmea.Format, strings.NewReader(early), decodetest.LiveAt(now))
	r.Want(t, 2, 0).WantTimes(t, "2025-01-01T11:59:59Z", "2025-01-01T12:00:00Z")
	if r.Mended[calendar.Rollover] != 2 {
		t.Error("the correction is not counted")
	}
	decodetest.Text(t, nmea.Format, early).WantTimes(t, "2005-05-18T11:59:59Z")
	old := strings.NewReader(log(rmc("120000", "010615")))
	decodetest.Read(t, nmea.Format, old, decodetest.LiveAt(now)).WantTimes(t, "2015-06-01T12:00:00Z")
}

// The clock is simulated, so the waits are exact.
func TestLiveEpochDoesNotWaitForTheNext(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r, w := io.Pipe()
		defer w.Close()
		d, _ := decodetest.Open(t, nmea.Format, r, format.Options{Now: time.Now})
		for i, want := range []time.Duration{250 * time.Millisecond, 0, 0} {
			clock := fmt.Sprintf("00000%d", i)
			go func() { _, _ = io.WriteString(w, log(gga(clock), rmc(clock, "010100"))) }()
			var m tracker.Measurement
			began := time.Now()
			if err := d.Next(&m); err != nil || time.Since(began) != want || m.Has&tracker.HasSpeed == 0 {
				t.Fatalf("epoch %d: %+v, %v after %v, want %v", i, m, err, time.Since(began), want)
			}
		}
	})
}

func Fuzz(f *testing.F) {
	// Without checksums, changed fields reach their parsers.
	strip := regexp.MustCompile(`\*..`)
	drive, harbour := decodetest.Bytes(f, "testdata/drive.nmea"), decodetest.Bytes(f, "testdata/harbour.aivdm")
	decodetest.Fuzz(f, nmea.Format, drive, harbour, strip.ReplaceAll(drive, nil), strip.ReplaceAll(harbour, nil),
		[]byte("$PGHP,1,2025,1,1,0,0,0,5\n$GPZDA,000000,01,01,2025\n$GNGNS,120000,5954.6,N,01045.0,E,A,9,1,20,39\n$GPGLL,1,N,1,E"))
}
