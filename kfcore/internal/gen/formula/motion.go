package formula

import "github.com/trackline/trackline/kfcore/internal/gen/sym"

// powerOverFactorial returns dtᵏ/k!.
func powerOverFactorial(dt sym.Value, k int) sym.Value {
	v := sym.One
	for i := 1; i <= k; i++ {
		v = v.Mul(dt.Scale(1 / float64(i)))
	}
	return v
}

// transition returns F for a model that holds its last derivative constant:
// orders is 1 for position, 2 for velocity and 3 for acceleration.
func transition(axes, orders int, dt sym.Value) sym.Matrix {
	n := axes * orders
	return sym.NewMatrix(n, n, func(i, j int) sym.Value {
		if i%axes != j%axes || j < i {
			return sym.Value{}
		}
		return powerOverFactorial(dt, (j-i)/axes)
	})
}

// whiteNoise returns Q for white noise on the rate of that last derivative.
// density is its spectral density across the axes. For velocity on one axis
// this is q·[dt³/3, dt²/2; dt²/2, dt].
func whiteNoise(density sym.Matrix, orders int, dt sym.Value) sym.Matrix {
	axes := len(density)
	factorial := []float64{1, 1, 2}
	return sym.NewSymmetric(axes*orders, func(i, j int) sym.Value {
		a, b := orders-1-i/axes, orders-1-j/axes
		v := density[i%axes][j%axes].Mul(dt)
		for range a + b {
			v = v.Mul(dt)
		}
		return v.Scale(1 / (factorial[a] * factorial[b] * float64(a+b+1)))
	})
}

// isotropic returns the matrix with v on its diagonal.
func isotropic(axes int, v sym.Value) sym.Matrix {
	return sym.NewSymmetric(axes, func(i, j int) sym.Value {
		if i == j {
			return v
		}
		return sym.Value{}
	})
}

// advance predicts g by dt under white noise of the given spectral density.
func (g gaussian) advance(dt sym.Value, density sym.Matrix) gaussian {
	axes := len(density)
	orders := len(g.x) / axes
	return g.predict(transition(axes, orders, dt), whiteNoise(density, orders, dt))
}
