package formula

import "github.com/trackline/trackline/kfcore/internal/gen/sym"

// A track is filtered in a plane that touches an ellipsoid at an anchor near it.
// The plane is the stereographic projection of the surface normal, scaled by the
// anchor's two radii of curvature. It has an exact inverse, no special place at a
// pole or at longitude 180, and within 30 km it is true to scale to 1 in 20,000.
var (
	ellipsoidUniform = &sym.Layout{Name: "Ellipsoid", Uniform: true,
		Doc: "Ellipsoid is the surface that latitude and longitude refer to.",
		Fields: []sym.Field{
			{Name: "Radius", Doc: "at the equator"},
			{Name: "EccentricitySquared", Doc: "of a meridian"},
		}}
	planeTile = &sym.Layout{Name: "Plane",
		Doc: "Plane holds the planes of eight tracks.",
		Fields: []sym.Field{
			{Name: "Curved", Doc: "1 for latitude and longitude; 0 passes the numbers through"},
			{Name: "Anchor", Len: 2, Doc: "latitude and longitude of the origin, degrees"},
			{Name: "Sin", Doc: "of that latitude"},
			{Name: "Cos", Doc: "of that latitude"},
			{Name: "Diameter", Len: 2, Doc: "twice the radius of curvature there, east and north"},
		}}
	placeTile = &sym.Layout{Name: "Place",
		Doc: "Place holds a point on each of eight planes.",
		Fields: []sym.Field{
			{Name: "Point", Len: 2, Doc: "latitude and longitude in degrees, or east and north in the plane"},
			{Name: "East", Len: 2, Doc: "true east at the point, as a unit vector in the plane"},
		}}
	headingTile = &sym.Layout{Name: "Heading",
		Doc: "Heading holds what turns with the axes, for eight tracks.",
		Fields: []sym.Field{
			{Name: "Velocity", Len: 2, Doc: "east, north"},
			{Name: "Ellipse", Len: 3, Doc: "covariance of the position: the lower triangle"},
		}}
)

// A tangent is a plane's anchor.
type tangent struct {
	curved        sym.Mask
	sin, cos, lon sym.Value // of the latitude; and the longitude in degrees
	eastM, northM sym.Value // twice the radii of curvature
}

func loadTangent(planes sym.Arg) tangent {
	diameter := planes.Vector("Diameter")
	return tangent{planes.Value("Curved").Positive(), planes.Value("Sin"), planes.Value("Cos"), planes.Vector("Anchor")[1], diameter[0], diameter[1]}
}

func touchKernel() *sym.Kernel {
	k := &sym.Kernel{Name: "Touch", Doc: "Touch completes each plane from its Anchor."}
	planes, surface := k.Arg("planes", planeTile), k.Arg("surface", ellipsoidUniform)
	sin, cos := planes.Vector("Anchor")[0].SinCosDegrees()
	e2 := surface.Value("EccentricitySquared")
	w := sym.One.Sub(e2.Mul(sin.Square())).Inverse()
	east := surface.Value("Radius").Scale(2).Mul(w.Sqrt())
	planes.Store("Sin", sin)
	planes.Store("Cos", cos)
	planes.Store("Diameter", east, east.Mul(w).Mul(sym.One.Sub(e2)))
	return k
}

// east returns true east at a point, as a unit vector in the plane, from the sine
// and cosine of its latitude and of its longitude from the anchor's. The last
// two may share any positive factor.
func (t tangent) east(sin, cos, sinLon, cosLon, factor sym.Value) sym.Vector {
	c := t.cos.Mul(cos).Mul(factor).Add(t.sin.Mul(sin).Plus(1).Mul(cosLon))
	s := t.sin.Add(sin).Mul(sinLon)
	norm := c.Square().Add(s.Square())
	defined := t.curved.And(sym.Const(1e-200).Less(norm))
	return defined.SelectVector(sym.Vector{c, s}.Mul(norm.Sqrt().Inverse()), sym.Vector{sym.One, {}})
}

func projectKernel() *sym.Kernel {
	k := &sym.Kernel{Name: "Project", Doc: "Project turns each Point from latitude and longitude to metres in its plane, and sets East."}
	places := k.Arg("places", placeTile)
	t := loadTangent(k.Arg("planes", planeTile))
	point := places.Vector("Point")
	sin, cos := point[0].SinCosDegrees()
	sinLon, cosLon := point[1].Sub(t.lon).SinCosDegrees()

	// The point's normal, on the anchor's axes.
	meridian := cos.Mul(cosLon)
	east, north, up := cos.Mul(sinLon), t.cos.Mul(sin).Sub(t.sin.Mul(meridian)), t.sin.Mul(sin).Add(t.cos.Mul(meridian))
	// The antipode has no image: send it far off in any direction.
	antipode := up.Less(sym.Const(-1 + 1e-6))
	scale := antipode.Select(sym.One, up.Plus(1).Inverse())
	xy := sym.Vector{east.Mul(t.eastM), antipode.Select(sym.Const(1e3), north).Mul(t.northM)}.Mul(scale)
	places.Store("Point", t.curved.SelectVector(xy, point)...)
	places.Store("East", t.east(sin, cos, sinLon, cosLon, sym.One)...)
	return k
}

func unprojectKernel() *sym.Kernel {
	k := &sym.Kernel{Name: "Unproject", Doc: `Unproject turns each Point from metres in its plane to latitude and
		longitude, sets East, and turns each heading from the plane's axes to true east and north.`}
	places, headings := k.Arg("places", placeTile), k.Arg("headings", headingTile)
	t := loadTangent(k.Arg("planes", planeTile))
	point := places.Vector("Point")
	u, v := point[0].Div(t.eastM), point[1].Div(t.northM)
	scale := sym.Const(2).Div(u.Square().Add(v.Square()).Plus(1))
	east, north, up := u.Mul(scale), v.Mul(scale), scale.Plus(-1)

	sin, meridian := t.sin.Mul(up).Add(t.cos.Mul(north)), t.cos.Mul(up).Sub(t.sin.Mul(north))
	cos := east.Square().Add(meridian.Square()).Sqrt()
	lon := t.lon.Add(sym.Atan2Degrees(east, meridian))
	lon = sym.Const(180).Less(lon).Select(lon.Plus(-360), lon.Less(sym.Const(-180)).Select(lon.Plus(360), lon))
	places.Store("Point", t.curved.SelectVector(sym.Vector{sym.Atan2Degrees(sin, cos), lon}, point)...)

	e := t.east(sin, cos, east, meridian, cos)
	places.Store("East", e...)
	turn := sym.Matrix{e, {e[1].Neg(), e[0]}}
	velocity, ellipse := headings.Vector("Velocity"), headings.Vector("Ellipse")
	headings.Store("Velocity", t.curved.SelectVector(turn.Apply(velocity), velocity)...)
	headings.Store("Ellipse", t.curved.SelectVector(turn.Sandwich(sym.Symmetric(ellipse), nil).Lower(), ellipse)...)
	return k
}
