package asterix

import "github.com/trackline/trackline/pipeline/feed/internal/units"

// An item is one row of a user application profile (UAP).
type item struct {
	name    string
	shape   shape
	meaning meaning // nil for an item that is only passed over
}

// An edition is one layout of a category's records.
type edition struct {
	items []item
	// tracks replaces items, from the third on, in records that say they are tracks.
	tracks []item
	// needs is what each record must have. It tells the editions of a category
	// apart, and records from noise.
	needs has
}

// A category is the data that describes one ASTERIX category.
type category struct {
	editions []edition // newest first; a stream does not say which it uses
	naming   naming
	radar    bool // x and y are measured from an antenna
	awaits   has  // what its reports need from the service messages of their radar
}

// A naming says what the id of a target is.
type naming uint8

const (
	byNothing naming = iota
	byAddress
	byTrackNumber
	byAddressOrTrackNumber
)

var categories = [256]*category{
	1:  {editions: []edition{{items: cat001Plot, tracks: cat001Track, needs: hasSource | hasDescriptor}}, radar: true, awaits: hasTime},
	2:  {editions: []edition{{items: cat002, needs: hasSource | hasType}}},
	10: {editions: []edition{{items: cat010, needs: hasSource}}, naming: byTrackNumber},
	21: {naming: byAddressOrTrackNumber, editions: []edition{
		{items: cat021, needs: hasSource | hasDescriptor | hasAddress},
		{items: cat021Early(fixed(8), 1<<25), needs: hasSource | hasDescriptor | hasAddress | hasTime},
		{items: cat021Early(fixed(6), 1<<23), needs: hasSource | hasDescriptor | hasAddress | hasTime},
	}},
	34: {editions: []edition{{items: cat034, needs: hasSource | hasType}}},
	48: {editions: []edition{{items: cat048, needs: hasSource}}, naming: byAddress, radar: true, awaits: hasSite},
	62: {editions: []edition{{items: cat062, needs: hasSource}}, naming: byTrackNumber},
}

// Rows that several profiles share.
var (
	dataSource = item{"010", fixed(2), source}
	unused     = item{"spare", spare, nil}
	special    = item{"SP", explicit, nil}
	reserved   = item{"RE", explicit, nil}
	sequenced  = item{"RFS", random, nil}

	intent  = item{"110", compound(extended, repetitive(15)), nil}
	weather = item{"220", compound(fixed(2), fixed(2), fixed(2), fixed(1)), nil}
)

// Each paragraph of a profile below holds the seven items of one byte of
// the field specification.

// Monoradar plots, editions 1.2 to 1.4.
var cat001Plot = []item{
	dataSource, {"020", extended, plotOrTrack}, {"040", fixed(4), polar(units.NauticalMile / 128)}, {"070", fixed(2), nil},
	{"090", fixed(2), modeC}, {"130", extended, nil}, {"141", fixed(2), truncatedTime},

	{"050", fixed(2), nil}, {"120", fixed(1), nil}, {"131", fixed(1), nil}, {"080", fixed(2), nil},
	{"100", fixed(4), nil}, {"060", fixed(2), nil}, {"030", extended, nil},

	{"150", fixed(1), nil}, unused, unused, unused, unused, special, sequenced,
}

// Monoradar tracks, in the same editions.
var cat001Track = []item{
	dataSource, {"020", extended, plotOrTrack}, {"161", fixed(2), nil}, {"040", fixed(4), polar(units.NauticalMile / 128)},
	{"042", fixed(4), cartesian(units.NauticalMile / 64)}, {"200", fixed(4), nil}, {"070", fixed(2), nil},

	{"090", fixed(2), modeC}, {"141", fixed(2), truncatedTime}, {"130", extended, nil}, {"131", fixed(1), nil},
	{"120", fixed(1), nil}, {"170", extended, nil}, {"210", extended, nil},

	{"050", fixed(2), nil}, {"080", fixed(2), nil}, {"100", fixed(4), nil}, {"060", fixed(2), nil},
	{"030", extended, nil}, special, sequenced,

	{"150", fixed(1), nil},
}

// Monoradar service messages, editions 1.0 and 1.1.
var cat002 = []item{
	dataSource, {"000", fixed(1), serviceType}, {"020", fixed(1), nil}, {"030", fixed(3), timeOfDay},
	{"041", fixed(2), nil}, {"050", extended, nil}, {"060", extended, nil},

	{"070", repetitive(2), nil}, {"100", fixed(8), nil}, {"090", fixed(2), nil}, {"080", extended, nil},
	unused, special, sequenced,
}

// Surface movement, edition 1.1.
var cat010 = []item{
	dataSource, {"000", fixed(1), surfaceType}, {"020", extended, nil}, {"140", fixed(3), timeOfDay},
	{"041", fixed(8), geodetic(1 << 31)}, {"040", fixed(4), polar(1)}, {"042", fixed(4), cartesian(1)},

	{"200", fixed(4), groundVector}, {"202", fixed(4), nil}, {"161", fixed(2), trackNumber(12)}, {"170", extended, nil},
	{"060", fixed(2), nil}, {"220", fixed(3), address}, {"245", fixed(7), callSign},

	{"250", repetitive(8), nil}, {"300", fixed(1), nil}, {"090", fixed(2), nil}, {"091", fixed(2), nil},
	{"270", extended, nil}, {"550", fixed(1), nil}, {"310", fixed(1), nil},

	{"500", fixed(4), nil}, {"280", repetitive(2), nil}, {"131", fixed(1), nil}, {"210", fixed(2), nil},
	unused, special, reserved,
}

// ADS-B, editions 2.1 to 2.6. The first time in a record is the nearest to
// that of its position, and the second position is the finer.
var cat021 = []item{
	dataSource, {"040", extended, descriptor}, {"161", fixed(2), trackNumber(12)}, {"015", fixed(1), nil},
	{"071", fixed(3), timeOfDay}, {"130", fixed(6), geodetic(1 << 23)}, {"131", fixed(8), geodetic(1 << 30)},

	{"072", fixed(3), nil}, {"150", fixed(2), nil}, {"151", fixed(2), nil}, {"080", fixed(3), address},
	{"073", fixed(3), timeOfDay}, {"074", fixed(4), nil}, {"075", fixed(3), nil},

	{"076", fixed(4), nil}, {"140", fixed(2), geometricHeight}, {"090", extended, nil}, {"210", fixed(1), nil},
	{"070", fixed(2), nil}, {"230", fixed(2), nil}, {"145", fixed(2), flightLevel(16)},

	{"152", fixed(2), nil}, {"200", fixed(1), nil}, {"155", fixed(2), nil}, {"157", fixed(2), nil},
	{"160", fixed(4), groundVector}, {"165", fixed(2), nil}, {"077", fixed(3), timeOfDay},

	{"170", fixed(6), callSign}, {"020", fixed(1), nil}, weather, {"146", fixed(2), nil},
	{"148", fixed(2), nil}, intent, {"016", fixed(1), nil},

	{"008", fixed(1), nil}, {"271", extended, nil}, {"132", fixed(1), nil}, {"250", repetitive(8), nil},
	{"260", fixed(7), nil}, {"400", fixed(1), nil}, {"295", octets(23), nil},

	unused, unused, unused, unused, unused, reserved, special,
}

// cat021Early is ADS-B in editions 0.23 and 0.26, which differ in the size of
// the position.
func cat021Early(position shape, halfTurn float64) []item {
	return []item{
		dataSource, {"040", fixed(2), descriptor}, {"030", fixed(3), timeOfDay}, {"130", position, geodetic(halfTurn)},
		{"080", fixed(3), address}, {"140", fixed(2), geometricHeight}, {"090", fixed(2), nil},

		{"210", fixed(1), nil}, {"230", fixed(2), nil}, {"145", fixed(2), flightLevel(16)}, {"150", fixed(2), nil},
		{"151", fixed(2), nil}, {"152", fixed(2), nil}, {"155", fixed(2), nil},

		{"157", fixed(2), nil}, {"160", fixed(4), groundVector}, {"165", extended, nil}, {"170", fixed(6), callSign},
		{"095", fixed(1), nil}, {"032", fixed(1), nil}, {"200", fixed(1), nil},

		{"020", fixed(1), nil}, weather, {"146", fixed(2), nil}, {"148", fixed(2), nil},
		intent, {"070", fixed(2), nil}, {"131", fixed(1), nil},

		unused, unused, unused, unused, unused, reserved, special,
	}
}

// Monoradar service messages, editions 1.27 to 1.29.
var cat034 = []item{
	dataSource, {"000", fixed(1), serviceType}, {"030", fixed(3), timeOfDay}, {"020", fixed(1), nil}, {"041", fixed(2), nil},
	{"050", compound(fixed(1), spare, spare, fixed(1), fixed(1), fixed(2)), nil},
	{"060", compound(fixed(1), spare, spare, fixed(1), fixed(1), fixed(1)), nil},

	{"070", repetitive(2), nil}, {"100", fixed(8), nil}, {"110", fixed(1), nil}, {"120", fixed(8), site},
	{"090", fixed(2), nil}, reserved, special,
}

// Monoradar target reports, editions 1.27 to 1.31.
var cat048 = []item{
	dataSource, {"140", fixed(3), timeOfDay}, {"020", extended, detection}, {"040", fixed(4), polar(units.NauticalMile / 256)},
	{"070", fixed(2), nil}, {"090", fixed(2), modeC}, {"130", octets(7), nil},

	{"220", fixed(3), address}, {"240", fixed(6), callSign}, {"250", repetitive(8), nil}, {"161", fixed(2), nil},
	{"042", fixed(4), cartesian(units.NauticalMile / 128)}, {"200", fixed(4), nil}, {"170", extended, nil},

	{"210", fixed(4), nil}, {"030", extended, nil}, {"080", fixed(2), nil}, {"100", fixed(4), nil},
	{"110", fixed(2), measuredHeight}, {"120", compound(fixed(2), repetitive(6)), nil}, {"230", fixed(2), nil},

	{"260", fixed(7), nil}, {"055", fixed(1), nil}, {"050", fixed(2), nil}, {"065", fixed(1), nil},
	{"060", fixed(2), nil}, special, reserved,
}

// System tracks, editions 1.17 to 1.19.
var cat062 = []item{
	dataSource, unused, {"015", fixed(1), nil}, {"070", fixed(3), timeOfDay},
	{"105", fixed(8), geodetic(1 << 25)}, {"100", fixed(6), cartesian(0.5)}, {"185", fixed(4), velocity},

	{"210", fixed(2), nil}, {"060", fixed(2), nil}, {"245", fixed(7), callSign}, {"380", aircraftData, part(&aircraftData, 1, callSign)},
	{"040", fixed(2), trackNumber(16)}, {"080", extended, nil}, {"290", updateAges, nil},

	{"200", fixed(1), nil}, {"295", octets(31), nil}, {"136", fixed(2), flightLevel(16)}, {"130", fixed(2), geometricHeight},
	{"135", fixed(2), flightLevel(15)}, {"220", fixed(2), nil}, {"390", flightPlan, part(&flightPlan, 1, plannedCallSign)},

	{"270", extended, nil}, {"300", fixed(1), nil}, {"110", mode5Data, nil}, {"120", fixed(2), nil},
	{"510", shape{form: formExtended, size: 3}, nil}, {"500", accuracies, nil}, {"340", lastMeasurement, nil},

	unused, unused, unused, unused, unused, reserved, special,
}

// The compound items of category 062.
var (
	aircraftData = compound(
		fixed(3), fixed(6), fixed(2), fixed(2), fixed(2), fixed(2), fixed(2),
		extended, repetitive(15), fixed(2), fixed(2), fixed(7), fixed(2), fixed(2),
		fixed(2), fixed(2), fixed(2), fixed(2), fixed(1), fixed(8), fixed(1),
		fixed(6), fixed(2), fixed(1), repetitive(8), fixed(2), fixed(2), fixed(2))
	updateAges = compound(
		fixed(1), fixed(1), fixed(1), fixed(1), fixed(2), fixed(1), fixed(1),
		fixed(1), fixed(1), fixed(1))
	flightPlan = compound(
		fixed(2), fixed(7), fixed(4), fixed(1), fixed(4), fixed(1), fixed(4),
		fixed(4), fixed(3), fixed(2), fixed(2), repetitive(4), fixed(6), fixed(1),
		fixed(7), fixed(7), fixed(2), fixed(7))
	mode5Data       = compound(fixed(1), fixed(4), fixed(6), fixed(2), fixed(2), fixed(1), fixed(1))
	accuracies      = compound(fixed(4), fixed(2), fixed(4), fixed(1), fixed(1), fixed(2), fixed(2), fixed(1))
	lastMeasurement = compound(fixed(2), fixed(4), fixed(2), fixed(2), fixed(2), fixed(1))
)
