package score

import "github.com/trackline/trackline/bench/internal/report"

// String returns the result as a table for people.
func (r Result) String() string {
	var t report.Text
	t.Line("scans\t%d\ttargets %d, tracks %d", r.Scans, r.Targets, r.Tracks)
	t.Line("GOSPA\t%.1f m\tmean over the scans; its parts are root mean squares", r.GOSPA)
	t.Line("  localisation\t%.1f m\tpairs %d", r.Localisation, r.Pairs)
	t.Line("  missed\t%.1f m\ttargets with no track %d", r.Missed, r.MissedTargets)
	t.Line("  false\t%.1f m\ttracks with no target %d", r.False, r.FalseTracks)
	t.Line("OSPA\t%.1f m\t", r.OSPA)
	t.Line("coverage\t%.1f%%\t", 100*r.Coverage)
	if r.Pairs > 0 {
		t.Line("RMSE\t%.2f m\t", r.RMSE)
	}
	if r.NEES > 0 {
		t.Line("NEES\t%.2f\t2 is honest; %.1f%% within the 95%% ellipse", r.NEES, 100*r.Within95)
	}
	t.Line("identity switches\t%d\ttracks for each target %.2f", r.Switches, r.TracksPerTarget)
	return t.String()
}
