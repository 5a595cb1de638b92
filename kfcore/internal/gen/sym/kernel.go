package sym

import "fmt"

// A Layout describes a struct that kernels read or write. The generator
// declares it in the package that lists it.
type Layout struct {
	Name, Doc string
	Fields    []Field
	// Uniform layouts hold one float64 for all lanes, and are passed by pointer.
	// The others are tiles: they hold a vector of lanes, and are passed in slices.
	Uniform bool
	// Package is the name to qualify the type by outside its own package.
	Package string
}

// A Field is one value, or an array of Len of them.
type Field struct {
	Name string
	Len  int
	Doc  string
}

// Size returns the number of values in the layout.
func (l *Layout) Size() int {
	n := 0
	for _, f := range l.Fields {
		n += max(f.Len, 1)
	}
	return n
}

// Path returns the Go selector of the value at an offset, such as "P[3]".
func (l *Layout) Path(offset int) string {
	for _, f := range l.Fields {
		switch {
		case offset >= max(f.Len, 1):
			offset -= max(f.Len, 1)
		case f.Len == 0:
			return f.Name
		default:
			return fmt.Sprintf("%s[%d]", f.Name, offset)
		}
	}
	panic("sym: offset past the end of " + l.Name)
}

func (l *Layout) find(name string) (offset, n int) {
	for _, f := range l.Fields {
		if f.Name == name {
			return offset, max(f.Len, 1)
		}
		offset += max(f.Len, 1)
	}
	panic("sym: " + l.Name + " has no field " + name)
}

// A Slot is the place of one value: an argument and an offset in its layout.
type Slot struct{ Arg, Offset int }

// A Kernel is a function over slices of tiles, all of one length, that applies
// one formula to every lane. No two of its arguments may overlap.
type Kernel struct {
	Name, Doc string
	Args      []Arg
	// Ahead is how many tiles ahead to prefetch. Leave it zero unless the kernel
	// runs over more tiles than the caches hold.
	Ahead int

	stores []*node
}

// An Arg is one argument of a kernel.
type Arg struct {
	Name   string
	Layout *Layout

	kernel *Kernel
	index  int
}

// Arg declares the kernel's next argument. The first must be a tile.
func (k *Kernel) Arg(name string, l *Layout) Arg {
	k.Args = append(k.Args, Arg{name, l, k, len(k.Args)})
	return k.Args[len(k.Args)-1]
}

// Vector returns a field as it was when the kernel began, whatever is stored there.
func (a Arg) Vector(field string) Vector {
	offset, n := a.Layout.find(field)
	return NewVector(n, func(i int) Value { return Value{&node{op: OpLoad, slot: Slot{a.index, offset + i}}} })
}

// Value is [Arg.Vector] for a field of one value.
func (a Arg) Value(field string) Value { return a.Vector(field)[0] }

// Store writes a field. Work is done in the order of the stores that need it,
// so storing related values together keeps fewer of them in registers.
func (a Arg) Store(field string, values ...Value) {
	if _, n := a.Layout.find(field); n != len(values) {
		panic(fmt.Sprintf("sym: %d values for the %d of %s.%s", len(values), n, a.Layout.Name, field))
	}
	a.StoreAt(field, 0, values...)
}

// StoreAt writes part of a field, from index at on.
func (a Arg) StoreAt(field string, at int, values ...Value) {
	offset, n := a.Layout.find(field)
	if at+len(values) > n || a.Layout.Uniform {
		panic("sym: cannot store there in " + a.Layout.Name + "." + field)
	}
	for i, v := range values {
		a.kernel.stores = append(a.kernel.stores, &node{op: OpStore, args: []*node{v.node()}, slot: Slot{a.index, offset + at + i}})
	}
}

// A Package is a set of kernels and layouts to be written to one folder.
type Package struct {
	Dir     string // from the top of the module
	Layouts []*Layout
	Kernels []*Kernel
}
