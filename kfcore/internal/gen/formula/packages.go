// Package formula holds what the kernels compute, each formula once.
package formula

import "github.com/trackline/trackline/kfcore/internal/gen/sym"

// Packages returns every package of kernels.
func Packages() []sym.Package {
	return []sym.Package{
		tilePackage(),
		identifiedPackage(),
		gatePackage(),
		radarPackage(),
	}
}
